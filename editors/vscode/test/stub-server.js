#!/usr/bin/env node
// A language server that only claims to hover, and logs its arguments and what it is sent.

const fs = require("node:fs");
const { createMessageConnection } = require("vscode-jsonrpc/node");

/** @param {string} line */
function log(line) {
  // The name is that of the link which a test has made to this file.
  fs.appendFileSync(`${process.argv[1]}.log`, `${line}\n`);
}

log(`arguments: ${process.argv.slice(2).join(" ")}`);
const connection = createMessageConnection(process.stdin, process.stdout);
connection.onRequest((method) => {
  log(method);
  return method === "initialize" ? { capabilities: { hoverProvider: true } } : null;
});
connection.onNotification("exit", () => process.exit());
connection.listen();
