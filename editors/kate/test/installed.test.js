// Installs into a temporary folder, and asks the desktop's own tools what they make of it.

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, test } = require("node:test");
const { markLine, readSample } = require("../../highlighting/samples");

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "flora-kate-"));
after(() => fs.rmSync(folder, { recursive: true }));

/** @param {string} program @param {string[]} args */
function run(program, ...args) {
  const places = { HOME: folder, XDG_DATA_HOME: folder, XDG_CACHE_HOME: folder, XDG_RUNTIME_DIR: folder };
  const env = { ...process.env, ...places, LC_ALL: "C.UTF-8", QT_QPA_PLATFORM: "offscreen" };
  return execFileSync(program, args, { cwd: folder, env, encoding: "utf8" });
}

/** @param {string} name @param {string} text */
function write(name, text) {
  fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  fs.writeFileSync(path.join(folder, name), text);
  return name;
}

run(path.join(__dirname, "../install"));

/** Kate's default styles, and the kinds that the samples call them. */
const STYLES = Object.entries({
  Normal: undefined,
  BuiltIn: "builtin",
  Comment: "comment",
  DataType: "relation",
  DecVal: "number",
  Keyword: "keyword",
  Preprocessor: "directive",
  SpecialChar: "string",
  String: "string",
  Variable: "variable",
  VerbatimString: "prolog",
});

// The HTML has only colours, so this theme gives each style its index as the colour.
const colours = STYLES.map(([style], index) => [style, { "text-color": `#${String(index).padStart(6, "0")}` }]);
write(
  "org.kde.syntax-highlighting/themes/indexed.theme",
  JSON.stringify({ metadata: { name: "Indexed", revision: 1 }, "text-styles": Object.fromEntries(colours) }),
);

/** @param {string} html */
function unescapeHtml(html) {
  return html.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&quot;", '"').replaceAll("&amp;", "&");
}

/** @param {string} name Its extension chooses the language. @param {string} text */
function highlight(name, text) {
  const html = run("kate-syntax-highlighter", "--theme", "Indexed", write(name, `${text}\n`));
  const lines = html.slice(html.indexOf("<pre>") + "<pre>".length, html.indexOf("</pre>")).trim().split("\n");
  return lines.map((line) => {
    const spans = [...line.matchAll(/<span style="color:#(\d{6});">([^<]*)<\/span>|[^<]+/g)];
    return markLine(spans.map(([all, index = 0, inner = all]) => ({ text: unescapeHtml(inner), kind: STYLES[+index][1] })));
  });
}

for (const [language, file] of [["flora", "a.flr"], ["pathlp", "a.ppl"]]) {
  test(`Kate highlights the sample of ${language}`, () => {
    const { marked, plain } = readSample(language);
    assert.deepEqual(highlight(file, plain), marked.split("\n"));
  });
}

test("an open quote of PathLP spares the next line", () => {
  assert.equal(highlight("open.ppl", "p('open);\nq(?x);")[1], "q(«variable ?x»);");
});

for (const [file, text, type] of [
  ["b.ppl", "a.b[c];", "text/x-pathlp"],
  ["script", "#!/usr/bin/env pathlp\n", "text/x-pathlp"],
  ["b.flr", "a[b->c].", "text/x-flora"],
]) {
  test(`${file} is ${type}, with the icon`, () => {
    const info = run("gio", "info", "--attributes=standard::content-type,standard::icon", write(file, text));
    assert.match(info, new RegExp(`content-type: ${type}$`, "m"));
    assert.match(info, /icon: flora-source,/);
  });
}

test("the icon can be drawn", () => {
  run("rsvg-convert", "--output=icon.png", "icons/hicolor/scalable/mimetypes/flora-source.svg");
  assert.equal(fs.readFileSync(path.join(folder, "icon.png")).toString("latin1", 1, 4), "PNG");
});
