const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const { markLine, readSample } = require("../../highlighting/samples");
const { contributes } = require("../package.json");

/** The starts of scopes, and the kinds that the samples call them. The first match counts. */
const KINDS = Object.entries({
  comment: "comment",
  "string.interpolated": "prolog",
  string: "string",
  "constant.numeric": "number",
  "keyword.control.directive": "directive",
  "keyword.control": "keyword",
  "storage.type": "relation",
  "support.function": "builtin",
  variable: "variable",
});

/** @param {string} file A path as the manifest gives it. */
function readJson(file) {
  return JSON.parse(fs.readFileSync(path.join(__dirname, "..", file), "utf8"));
}

const wasm = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async (scope) => contributes.grammars.filter((it) => it.scopeName === scope).map((it) => readJson(it.path))[0],
});

/** @param {string} language @param {string} text */
async function highlight(language, text) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  assert.ok(grammar);
  let state = textmate.INITIAL;
  return text.split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return markLine(
      tokens.map(({ startIndex, endIndex, scopes }) => ({
        text: line.slice(startIndex, endIndex),
        kind: KINDS.find(([start]) => scopes.some((scope) => scope.startsWith(start)))?.[1],
      })),
    );
  });
}

for (const { id } of contributes.languages) {
  test(`the grammar highlights the sample of ${id}`, async () => {
    const { marked, plain } = readSample(id);
    assert.deepEqual(await highlight(id, plain), marked.split("\n"));
  });
}

test("an open quote of PathLP spares the next line", async () => {
  assert.equal((await highlight("pathlp", "p('open);\nq(?x);"))[1], "q(«variable ?x»);");
});

for (const { id, configuration } of contributes.languages) {
  const { onEnterRules, wordPattern } = readJson(configuration);
  const [end, variable] = id === "flora" ? [".", "Été_2"] : [";", "?été_2"];

  test(`Enter indents the body of a rule of ${id}`, () => {
    /** @type {{ beforeText: string, action: { indent: string } }[]} */
    const rules = onEnterRules;
    const lines = ["p :-", "  q,", `  r${end}`, `p${end}`, "% p :-", `  % q${end}`];
    const actions = lines.map((line) => rules.find((it) => line.match(it.beforeText))?.action.indent);
    assert.deepEqual(actions, ["indent", undefined, "outdent", undefined, undefined, undefined]);
  });

  test(`a variable of ${id} is one word`, () => {
    assert.equal(`[${variable}.a]`.match(new RegExp(wordPattern.pattern, wordPattern.flags))?.[0], variable);
  });
}
