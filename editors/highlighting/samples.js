// The samples that all highlighters are held to. In them, «kind text» marks a coloured token.

const fs = require("node:fs");
const path = require("node:path");

/** @typedef {{ text: string, kind: string | undefined }} Piece */

/**
 * @param {string} language
 * @returns {{ marked: string, plain: string }}
 */
function readSample(language) {
  const marked = fs.readFileSync(path.join(__dirname, `${language}.txt`), "utf8").trimEnd();
  return { marked, plain: marked.replace(/«\w+ |»/g, "") };
}

/**
 * Writes a highlighted line as the samples do.
 * @param {Piece[]} pieces
 */
function markLine(pieces) {
  /** @type {Piece[]} */
  const runs = [];
  for (const piece of pieces) {
    const last = runs.at(-1);
    if (last && last.kind === piece.kind) last.text += piece.text;
    else runs.push({ ...piece });
  }
  return runs.map(({ text, kind }) => (kind ? text.replace(/\S(.*\S)?/, `«${kind} $&»`) : text)).join("");
}

module.exports = { markLine, readSample };
