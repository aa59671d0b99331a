const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { FakeKate } = require("./fake-kate");

const SCRIPT = path.join(__dirname, "../pathlp.js");

test("the header is JSON where Kate seeks it", () => {
  const source = fs.readFileSync(SCRIPT, "utf8");
  assert.equal(JSON.parse(source.slice(source.indexOf("{"), source.indexOf("\n};") + 2)).name, "PathLP");
});

/** Each text is typed without its indentation, which the script must supply. */
const TYPED = {
  "a body lines up after its main symbol": "?b.old[?w] :- p,\n              q,\n              r;\nnext;",
  "each main symbol counts": "??- a,\n    b;\n?- a,\n   b;\nR !- a,\n     b;\ng --> a,\n      b;\ng -> a,\n     b;",
  "only the first main symbol counts": "p :- q -> r,\n     s;",
  "a symbol in brackets is not the main one": "p((a :- b),\n        c);",
  "without a main symbol it is 8": "Tern.crew[Ola,\n        Una];\nnext;",
  "the last sentence of a line counts": "a :- b; c :- d,\n             e;",
  "a semicolon in brackets ends nothing": "p :- (a;\n     b);\nq;",
  "quotes, codes and comments end nothing": "p :- ';', \";\", &;, &(, % ;\n     `;`;\nq;",
  "quotes and comments hold no main symbol": "p(':-') % :-\n        :- q;",
  "directives and Prolog are not sentences": "#define a \\\nb\n`p :- q.`\n% note\nr;",
  "backquotes keep their layout": "`p :-\nq.`\nr;",
  "stars and slashes elsewhere are left alone": "p('/*', 2 * 3 / 4); % /*x\nq;",
};
for (const [name, text] of Object.entries(TYPED)) {
  test(name, () => assert.equal(new FakeKate(SCRIPT, "").type(text.replace(/\n +/g, "\n")), text));
}

test("the greater of the user's indentation and the script's wins", () => {
  assert.equal(new FakeKate(SCRIPT, "p :- a,\n         b,").type("\nc"), "p :- a,\n         b,\n         c");
  assert.equal(new FakeKate(SCRIPT, "p :- a,\n  b,").type("\nc"), "p :- a,\n  b,\n     c");
  assert.equal(new FakeKate(SCRIPT, "p :- a,\n         b;").type("\nc"), "p :- a,\n         b;\nc");
});

test("a tab counts as wide as it is shown", () => {
  assert.equal(new FakeKate(SCRIPT, "p\t:- a,").type("\nb"), "p\t:- a,\n       b");
});

test("a block comment gets its spaces and stars", () => {
  assert.equal(new FakeKate(SCRIPT, "a; ").type("/*one\ntwo /*\n/\nb;"), "a; /* one\n    * two /*\n    */\nb;");
});

test("a sentence goes on after a block comment", () => {
  assert.equal(new FakeKate(SCRIPT, "").type("p :- /*x */ a,\nb"), "p :- /* x */ a,\n     b");
});

test("aligning adds no stars", () => {
  assert.equal(new FakeKate(SCRIPT, "  p :- a,\nb;\n/*\n   x\n*/").align(), "p :- a,\n     b;\n/*\n   x\n */");
});
