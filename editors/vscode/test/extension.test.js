const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, afterEach, test } = require("node:test");
const { editor } = require("./mock-vscode");
const extension = require("../extension");

const SESSION = ["arguments: lsp", "initialize", "shutdown"];

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "flora-vscode-"));
after(() => fs.rmSync(folder, { recursive: true }));

afterEach(async () => {
  await extension.deactivate();
  Object.assign(editor, { settings: {}, errors: [], settingListeners: [] });
});

/** @param {string} name */
function stubServer(name) {
  const program = path.join(folder, name);
  fs.symlinkSync(path.join(__dirname, "stub-server.js"), program);
  return { program, log: () => fs.readFileSync(`${program}.log`, "utf8").trimEnd().split("\n") };
}

function activate() {
  return extension.activate(/** @type {any} */ ({ subscriptions: [] }));
}

test("it runs the flora on the PATH, and shuts it down", async (context) => {
  const [server, { PATH }] = [stubServer("flora"), process.env];
  process.env.PATH = folder + path.delimiter + PATH;
  context.after(() => (process.env.PATH = PATH));
  await activate();
  await extension.deactivate();
  assert.deepEqual([server.log(), editor.errors], [SESSION, []]);
});

test("the server is asked about all three languages", async () => {
  editor.settings["flora.path"] = stubServer("hovering").program;
  await activate();
  const filters = /** @type {{ language?: string, pattern?: string }[]} */ (editor.hoverSelector);
  assert.deepEqual(filters.map((it) => it.language ?? it.pattern), ["flora", "pathlp", "**/*.P"]);
});

test("a new flora.path replaces the server", async () => {
  const [first, second] = [stubServer("first one"), stubServer("second one")];
  editor.settings["flora.path"] = first.program;
  await activate();
  await editor.change("editor.tabSize", "2");
  await editor.change("flora.path", second.program);
  assert.deepEqual([first.log(), second.log()], [SESSION, SESSION.slice(0, -1)]);
});

test("a missing program is reported, and can be set right", async () => {
  editor.settings["flora.path"] = path.join(folder, "absent");
  await activate();
  assert.match(editor.errors.join("\n"), /absent lsp.*flora\.path/);
  const server = stubServer("present");
  await editor.change("flora.path", server.program);
  assert.deepEqual(server.log(), SESSION.slice(0, -1));
});
