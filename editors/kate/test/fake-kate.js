// Enough of Kate to type into a document that an indenter script serves.

const fs = require("node:fs");
const vm = require("node:vm");

const TAB_WIDTH = 4;

/** @implements {KateDocument} */
class Document {
  /** @param {string} text */
  constructor(text) {
    this.content = text;
    this.cursor = text.length;
  }

  /** @param {number} line @param {number} column */
  offset(line, column) {
    return this.content.split("\n", line).reduce((sum, above) => sum + above.length + 1, column);
  }

  /** @param {number} line */
  line(line) {
    return this.content.split("\n")[line];
  }

  /** @param {number} line */
  lineLength(line) {
    return this.line(line).length;
  }

  /** @param {number} fromLine @param {number} fromColumn @param {number} toLine @param {number} toColumn */
  text(fromLine, fromColumn, toLine, toColumn) {
    return this.content.slice(this.offset(fromLine, fromColumn), this.offset(toLine, toColumn));
  }

  /** @param {number} line @param {string} pattern @param {boolean} skipsWhiteSpace */
  startsWith(line, pattern, skipsWhiteSpace) {
    return (skipsWhiteSpace ? this.line(line).trimStart() : this.line(line)).startsWith(pattern);
  }

  /** @param {number} line */
  firstColumn(line) {
    return this.line(line).search(/\S/);
  }

  /** @param {number} line */
  firstVirtualColumn(line) {
    return this.toVirtualColumn(line, this.firstColumn(line));
  }

  /** @param {number} line @param {number} column */
  toVirtualColumn(line, column) {
    const before = [...this.line(line).slice(0, column)];
    return before.reduce((width, it) => width + (it === "\t" ? TAB_WIDTH - (width % TAB_WIDTH) : 1), 0);
  }

  /** @param {number} line @param {number} column @param {string} text */
  insertText(line, column, text) {
    const at = this.offset(line, column);
    return this.replace(at, at, text);
  }

  /** @param {number} fromLine @param {number} fromColumn @param {number} toLine @param {number} toColumn */
  removeText(fromLine, fromColumn, toLine, toColumn) {
    return this.replace(this.offset(fromLine, fromColumn), this.offset(toLine, toColumn), "");
  }

  /** @param {number} from @param {number} to @param {string} text */
  replace(from, to, text) {
    this.content = this.content.slice(0, from) + text + this.content.slice(to);
    if (this.cursor >= from) this.cursor = Math.max(this.cursor, to) - (to - from) + text.length;
    return true;
  }

  cursorPosition() {
    const lines = this.content.slice(0, this.cursor).split("\n");
    return { line: lines.length - 1, column: lines[lines.length - 1].length };
  }
}

class FakeKate {
  /** @param {string} scriptFile @param {string} text The document, with the cursor at its end. */
  constructor(scriptFile, text) {
    this.document = new Document(text);
    const view = { cursorPosition: () => this.document.cursorPosition() };
    this.script = vm.createContext({ document: this.document, view, require() {} });
    vm.runInContext(fs.readFileSync(scriptFile, "utf8"), this.script);
  }

  /** @param {number} line @param {string} typed */
  indent(line, typed) {
    const column = this.script.indent(line, TAB_WIDTH, typed);
    if (column === -2) return;
    const start = this.document.offset(line, 0);
    this.document.replace(start, start + this.document.line(line).search(/\S|$/), " ".repeat(column));
  }

  /** @param {string} keys */
  type(keys) {
    for (const key of keys) {
      this.document.replace(this.document.cursor, this.document.cursor, key);
      if (`\n${this.script.triggerCharacters}`.includes(key)) this.indent(this.document.cursorPosition().line, key);
    }
    return this.document.content;
  }

  /** As the Align command does for a selection of everything. */
  align() {
    this.document.content.split("\n").forEach((_, line) => this.indent(line, ""));
    return this.document.content;
  }
}

module.exports = { FakeKate };
