/** An encoding that a file shows by its first bytes, and the length of its byte-order mark. */
export interface MarkedEncoding {
  encoding: "utf-8" | "utf-16le" | "utf-16be";
  markLength: number;
}

const SNIFFED_BYTES = 64;

/** Finds a byte-order mark, or the alternating zero bytes of UTF-16 saved without one. */
export function sniffEncoding(bytes: Uint8Array): MarkedEncoding | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) {
    return { encoding: "utf-8", markLength: 3 };
  }
  if (first === 0xff && second === 0xfe) return { encoding: "utf-16le", markLength: 2 };
  if (first === 0xfe && second === 0xff) return { encoding: "utf-16be", markLength: 2 };

  const pairs = Math.min(bytes.length, SNIFFED_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let at = 0; at < pairs * 2; at += 2) {
    if (bytes[at] !== 0 && bytes[at + 1] === 0) little++;
    if (bytes[at] === 0 && bytes[at + 1] !== 0) big++;
  }
  if (little * 2 > pairs) return { encoding: "utf-16le", markLength: 0 };
  if (big * 2 > pairs) return { encoding: "utf-16be", markLength: 0 };
  return undefined;
}

/**
 * The text of a user's file, however it was saved: UTF-8 or UTF-16, with or without a byte-order
 * mark, and otherwise Windows-1252. Line ends are left alone.
 */
export function decodeText(input: string | Uint8Array | ArrayBuffer): string {
  if (typeof input === "string") return input.replace(/^\uFEFF+/, "");
  const bytes = input instanceof Uint8Array ? input : new Uint8Array(input);
  const marked = sniffEncoding(bytes);
  if (marked) return decodeText(new TextDecoder(marked.encoding).decode(bytes));
  return decodeUtf8(bytes) ?? new TextDecoder("windows-1252").decode(bytes);
}

function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Western text has no three accents in a row, and none of these rare or unassigned characters. */
const NOT_WESTERN = /\P{ASCII}{3}|[ƒ\x81\x8d\x8f\x90\x9d]/u;

/**
 * The first line, comments aside, that {@linkcode decodeText} could get wrong: in a file that is
 * not UTF-8, and is partly UTF-8 or unlike Western text. For files whose every letter matters.
 */
export function doubtfulLine(
  input: string | Uint8Array | ArrayBuffer,
  commentMark: string,
): { line: number; message: string } | undefined {
  if (typeof input === "string") return undefined;
  const bytes = input instanceof Uint8Array ? input : new Uint8Array(input);
  const marked = sniffEncoding(bytes)?.encoding;
  if (marked?.startsWith("utf-16") || decodeUtf8(bytes) !== undefined) return undefined;
  const lenient = new TextDecoder().decode(bytes);
  const mixed = marked !== undefined || /[^\p{ASCII}\uFFFD]/u.test(lenient);
  if (!mixed && !NOT_WESTERN.test(decodeText(bytes))) return undefined;
  const line = 1 + splitLines(lenient)
    .findIndex((text) => /\P{ASCII}/u.test(text) && !text.trimStart().startsWith(commentMark));
  const message = "has letters whose encoding is in doubt: save the whole file as UTF-8";
  return line > 0 ? { line, message } : undefined;
}

/** Splits on LF, CRLF and CR. */
export function splitLines(text: string): string[] {
  return text.includes("\r") ? text.split(/\r\n?|\n/) : text.split("\n");
}

/** Makes text from a file or a peer safe to show on a terminal: control characters become `\xNN`. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** Lines up rows in columns. Those whose index is in `rightAligned` are set flush right. */
export function alignColumns(
  rows: readonly (readonly (string | number)[])[],
  rightAligned: readonly number[] = [],
): string {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach((cell, at) => widths[at] = Math.max(widths[at] ?? 0, cell.length));
  }
  const pad = (cell: string, at: number): string =>
    rightAligned.includes(at) ? cell.padStart(widths[at]) : cell.padEnd(widths[at]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}
