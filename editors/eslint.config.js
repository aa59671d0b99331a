const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  js.configs.recommended,
  { ignores: ["kate/pathlp.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  {
    files: ["kate/pathlp.js"],
    languageOptions: {
      ecmaVersion: 2016,
      sourceType: "script",
      globals: { document: "readonly", require: "readonly", view: "readonly" },
    },
  },
];
