// What Kate gives to every script.

declare const document: KateDocument;
declare const view: { cursorPosition(): { line: number; column: number } };
declare function require(library: string): void;
