// Runs `flora lsp` for the open FLORA, PathLP and Prolog files.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

// Prolog goes by the name of the file, as its language belongs to other extensions.
const documentSelector = [{ language: "flora" }, { language: "pathlp" }, { scheme: "file", pattern: "**/*.P" }];

/** @type {LanguageClient | undefined} */
let client;

/** Restarts wait for each other, so that no server is left behind. */
let lastRestart = Promise.resolve();

async function stop() {
  if (client?.isRunning()) await client.stop();
  client = undefined;
}

async function start() {
  const command = vscode.workspace.getConfiguration("flora").get("path") || "flora";
  // Naming the transport would add `--stdio` to the arguments.
  client = new LanguageClient("flora", "Flora", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Set flora.path to the flora program.`);
  }
}

function restart() {
  lastRestart = lastRestart.then(stop).then(start, start);
  return lastRestart;
}

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  context.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("flora.path") && restart()),
  );
  return restart();
}

function deactivate() {
  return lastRestart.then(stop);
}

module.exports = { activate, deactivate };
