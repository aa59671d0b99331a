// Stands in for the `vscode` module, well enough for the real language client to run.

const Module = require("node:module");

/**
 * Something that can be called, extended and asked for any member, for all that tests do not watch.
 * @returns {any}
 */
function anything() {
  return new Proxy(function () {}, {
    get: (target, key) => (key === "then" || typeof key === "symbol" ? undefined : (Reflect.get(target, key) ?? anything())),
    apply: () => anything(),
  });
}

/** @param {Record<string | symbol, unknown>} known */
function withTheRest(known) {
  return new Proxy(known, { get: (_, key) => (key in known ? known[key] : anything()) });
}

/** What tests set and watch. */
const editor = {
  /** @type {Record<string, string>} */
  settings: {},
  /** @type {string[]} */
  errors: [],
  /** @type {unknown} */
  hoverSelector: undefined,
  /** @type {((change: { affectsConfiguration(name: string): boolean }) => unknown)[]} */
  settingListeners: [],

  /** @param {string} name @param {string} value */
  async change(name, value) {
    this.settings[name] = value;
    await Promise.all(this.settingListeners.map((listener) => listener({ affectsConfiguration: (it) => it === name })));
  },
};

const vscode = withTheRest({
  __esModule: true,
  version: require("../package.json").engines.vscode.replace("^", ""),
  EventEmitter: class {
    event = anything();
    fire() {}
    dispose() {}
  },
  env: { appName: "Mock", language: "en" },
  languages: withTheRest({
    /** @param {unknown} selector */
    registerHoverProvider(selector) {
      editor.hoverSelector = selector;
      return anything();
    },
  }),
  window: withTheRest({
    tabGroups: withTheRest({ all: [] }),
    visibleTextEditors: [],
    /** @param {string} message */
    showErrorMessage: async (message) => void editor.errors.push(message),
  }),
  workspace: withTheRest({
    rootPath: undefined,
    workspaceFolders: undefined,
    textDocuments: [],
    /** @param {string} section */
    getConfiguration: (section) => ({
      /** @param {string} key @param {unknown} fallback */
      get: (key, fallback) => editor.settings[`${section}.${key}`] ?? fallback,
    }),
    /** @param {(typeof editor.settingListeners)[number]} listener */
    onDidChangeConfiguration(listener) {
      editor.settingListeners.push(listener);
      return { dispose: () => (editor.settingListeners = editor.settingListeners.filter((it) => it !== listener)) };
    },
  }),
});

const loadModule = Module.prototype.require;
/** @this {Module} @param {string} name */
function loadWithMock(name) {
  return name === "vscode" ? vscode : loadModule.call(this, name);
}
Module.prototype.require = loadWithMock;

module.exports = { editor };
