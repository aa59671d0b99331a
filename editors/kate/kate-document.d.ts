// The part of Kate's document API that the indenter uses.

interface KateDocument {
  line(line: number): string;
  lineLength(line: number): number;
  text(fromLine: number, fromColumn: number, toLine: number, toColumn: number): string;
  startsWith(line: number, pattern: string, skipsWhiteSpace: boolean): boolean;
  /** -1 for a blank line. */
  firstColumn(line: number): number;
  /** A virtual column counts a tab as wide as it is shown. */
  firstVirtualColumn(line: number): number;
  toVirtualColumn(line: number, column: number): number;
  insertText(line: number, column: number, text: string): boolean;
  removeText(fromLine: number, fromColumn: number, toLine: number, toColumn: number): boolean;
}
