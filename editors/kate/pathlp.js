var katescript = {
  "name": "PathLP",
  "author": "The Flora maintainers",
  "license": "MIT OR Apache-2.0",
  "revision": 1,
  "kate-version": "5.1",
  "indent-languages": ["pathlp"]
};
// Kate reads the lines above as JSON, so they must come first. Its engine knows ECMAScript 2016.

/* exported katescript, triggerCharacters, indent */

// Without it, Kate cannot hand out the cursor's position.
// @ts-expect-error: it is a library of Kate's, not a module.
require("cursor.js");

var triggerCharacters = "*/";

const LEAVE_ALONE = -2;
const WITHOUT_MAIN_SYMBOL = 8;

const TOKEN = new RegExp(
  [
    /^[ \t]*#(?:\\\n|.)*/, // A directive, with the lines that continue it.
    /%.*/,
    /[/]\*(?:[^]*?\*[/]|[^]*)/, // In Kate's engine, `source` would spoil an escaped slash.
    /`(?:\\[^]|[^\\`])*`?/,
    /'(?:\\.|[^\\'\n])*'?|"(?:\\.|[^\\"\n])*"?/,
    /&./,
    /:-|\?\??-|!-|--?>/,
    /\w+|\S/,
  ]
    .map((part) => part.source)
    .join("|"),
  "gm"
);

/**
 * What is still open at some place. Each position is an offset in the text, or -1.
 * @typedef {object} Context
 * @property {number} sentence Where the sentence starts.
 * @property {number} mainSymbolEnd Just past its `:-`, or the like.
 * @property {number} comment Where the block comment starts.
 * @property {boolean} isQuoted
 */

/**
 * @param {string} text
 * @returns {Context}
 */
function contextAfter(text) {
  const context = { sentence: -1, mainSymbolEnd: -1, comment: -1, isQuoted: false };
  let depth = 0;
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text)); ) {
    const token = match[0];
    if (token.startsWith("/*")) {
      if (token.length < 4 || !token.endsWith("*/")) context.comment = match.index;
    } else if ((token === ";" && depth === 0) || (context.sentence < 0 && /^`[^]*\.\s*`$/.test(token))) {
      context.sentence = context.mainSymbolEnd = -1;
    } else if (!/^\s*[#%]/.test(token)) {
      if (context.sentence < 0) context.sentence = match.index;
      if (/^[([{]/.test(token)) depth += 1;
      if (/^[)\]}]/.test(token) && depth > 0) depth -= 1;
      if (depth === 0 && context.mainSymbolEnd < 0 && /^[-:?!]+[->]$/.test(token)) {
        context.mainSymbolEnd = TOKEN.lastIndex;
      }
      context.isQuoted = /^`(?:\\[^]|[^\\`])*$/.test(token);
    }
  }
  return context;
}

/**
 * The line of an offset, and its column on the screen.
 * @param {string} text
 * @param {number} offset
 */
function locate(text, offset) {
  const lines = text.slice(0, offset).split("\n");
  const line = lines.length - 1;
  return { line, column: document.toVirtualColumn(line, lines[line].length) };
}

/**
 * @param {number} line
 * @param {boolean} isNew Whether Enter has just made the line.
 */
function indentLine(line, isNew) {
  const text = document.text(0, 0, line, 0);
  const context = contextAfter(text);
  if (context.comment >= 0) {
    if (!document.startsWith(line, "*", true)) {
      if (!isNew) return LEAVE_ALONE;
      const first = document.firstColumn(line);
      document.insertText(line, first < 0 ? document.lineLength(line) : first, "* ");
    }
    return locate(text, context.comment).column + 1;
  }
  if (context.isQuoted) return LEAVE_ALONE;
  if (context.sentence < 0) return 0;

  const wanted = context.mainSymbolEnd < 0 ? WITHOUT_MAIN_SYMBOL : locate(text, context.mainSymbolEnd).column + 1;
  // If the user has moved a line of this sentence further in, the next one follows it.
  let above = line - 1;
  while (document.firstColumn(above) < 0) above -= 1;
  return Math.max(wanted, document.firstVirtualColumn(above));
}

/**
 * Adds a space after the opener of a comment, and takes the space out of its closer.
 * @param {number} line
 */
function tidyComment(line) {
  const column = view.cursorPosition().column;
  const typed = document.line(line).slice(0, column);
  const opens = typed.endsWith("/*");
  if (!opens && !/^\s*\* \/$/.test(typed)) return;

  const text = document.text(0, 0, line, column);
  const comment = contextAfter(text).comment;
  if (opens && comment === text.length - 2) document.insertText(line, column, " ");
  if (!opens && comment >= 0) document.removeText(line, column - 2, line, column - 1);
}

/**
 * Kate's entry point.
 * @param {number} line
 * @param {number} _indentWidth
 * @param {string} typed A line break, a trigger character, or nothing when the user asks to align.
 */
function indent(line, _indentWidth, typed) {
  if (typed !== "*" && typed !== "/") return indentLine(line, typed === "\n");
  tidyComment(line);
  return LEAVE_ALONE;
}
