import { Buffer } from "node:buffer";
import { KeelsonError } from "../../core/mod.ts";
import { concatBytes } from "../../internal/mod.ts";
import type { Collector } from "./collector.ts";

const [TAB, LF, CR, SPACE, ZERO, COLON, SEMICOLON] = [9, 10, 13, 32, 48, 58, 59];

const STATUS_LINE = 0;
const HEADER = 1;
const BODY = 2;
const CHUNK_SIZE = 3;
const CHUNK = 4;
const CHUNK_END = 5;
const TRAILER = 6;
const UNTIL_CLOSE = 7;
const DONE = 8;

const ascii = (text: string): Uint8Array => new TextEncoder().encode(text);
const VERSION = ascii("HTTP/1.");
const CONTENT_LENGTH = ascii("content-length");
const TRANSFER_ENCODING = ascii("transfer-encoding");
const CONNECTION = ascii("connection");
const KEEP_ALIVE = ascii("keep-alive");
const CHUNKED = ascii("chunked");
const IS_TOKEN = Uint8Array.from(
  { length: 256 },
  (_, byte) => Number(/[\w!#$%&'*+.^`|~-]/.test(String.fromCharCode(byte))),
);
const decoder = new TextDecoder();

function badReply(problem: string): KeelsonError {
  return new KeelsonError("BAD_REPLY", `Malformed reply: ${problem}`);
}

/** Whether the bytes spell `word`, which is lower-case letters and hyphens, in any case. */
function spells(bytes: Uint8Array, start: number, end: number, word: Uint8Array): boolean {
  if (end - start !== word.length) return false;
  for (let at = 0; at < word.length; at++) if ((bytes[start + at] | 32) !== word[at]) return false;
  return true;
}

function digitOf(byte: number): number {
  const letter = (byte | 32) - 97;
  if (byte >= ZERO && byte <= ZERO + 9) return byte - ZERO;
  return letter >= 0 && letter < 6 ? letter + 10 : Infinity;
}

/** The whole number that the bytes spell, or -1. */
function numberIn(bytes: Uint8Array, start: number, end: number, radix: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = digitOf(bytes[at]);
    if (digit >= radix) return -1;
    value = value * radix + digit;
  }
  return end > start && value <= Number.MAX_SAFE_INTEGER ? value : -1;
}

function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB;
}

function latin1(bytes: Uint8Array, start: number, end: number): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start).toString("latin1");
}

function listIn(bytes: Uint8Array, start: number, end: number): string[] {
  const items = decoder.decode(bytes.subarray(start, end)).toLowerCase().split(",");
  return items.map((item) => item.trim()).filter((item) => item !== "");
}

/**
 * Finds the status and the end of an HTTP/1.1 reply (RFC 9112), however it is split. Without a
 * collector it keeps no body, and makes no strings for a usual reply.
 */
export class ReplyParser {
  status = 0;
  /** Whether the connection can carry another request. */
  reusable = false;
  /** How long the server says that it keeps an idle connection. */
  idleLimitMs = Infinity;
  collector: Collector | undefined;
  #answersHead = false;
  readonly #maxHeaderBytes: number;
  #state = STATUS_LINE;
  #headerBytes = 0;
  /** Bytes left in the body or the chunk; -1 until a length is known. */
  #remaining = -1;
  #coding: "none" | "chunked" | "other" = "none";
  #mustClose = false;
  #partialLine: Uint8Array[] = [];

  constructor(maxHeaderBytes: number) {
    this.#maxHeaderBytes = maxHeaderBytes;
  }

  /** Whether the reply is whole if the connection closes now. */
  get endsAtClose(): boolean {
    return this.#state === UNTIL_CLOSE;
  }

  /** Gets ready for the next reply. */
  reset(answersHead: boolean, collector?: Collector): void {
    this.#answersHead = answersHead;
    this.collector = collector;
    this.#state = STATUS_LINE;
    this.#headerBytes = 0;
  }

  /** Takes the first `length` bytes, and says whether the reply is whole. Throws if it is malformed. */
  push(bytes: Uint8Array, length: number): boolean {
    let at = 0;
    while (at < length && this.#state !== DONE) {
      const state = this.#state;
      if (state === UNTIL_CLOSE) {
        this.collector?.add(bytes, at, length);
        return false;
      }
      if (state === BODY || state === CHUNK) {
        const taken = Math.min(this.#remaining, length - at);
        this.collector?.add(bytes, at, at + taken);
        at += taken;
        this.#remaining -= taken;
        if (this.#remaining === 0) this.#state = state === BODY ? DONE : CHUNK_END;
      } else at = this.#takeLine(bytes, at, length);
    }
    // What follows a reply was never asked for, and would be taken for the next one.
    if (at < length) this.reusable = false;
    return this.#state === DONE;
  }

  #takeLine(bytes: Uint8Array, start: number, length: number): number {
    let end = start;
    while (end < length && bytes[end] !== LF) end++;
    this.#headerBytes += Math.min(end + 1, length) - start;
    if (this.#headerBytes > this.#maxHeaderBytes) {
      throw badReply(`its headers are larger than ${this.#maxHeaderBytes} bytes`);
    }
    if (end < length && this.#partialLine.length === 0) {
      this.#readLine(bytes, start, end);
      return end + 1;
    }
    // A copy, because the socket fills the same buffer again.
    this.#partialLine.push(new Uint8Array(bytes.subarray(start, end)));
    if (end === length) return end;
    const line = concatBytes(this.#partialLine.splice(0));
    this.#readLine(line, 0, line.length);
    return end + 1;
  }

  #readLine(bytes: Uint8Array, start: number, end: number): void {
    if (end > start && bytes[end - 1] === CR) end--;
    switch (this.#state) {
      case STATUS_LINE:
        return this.#readStatus(bytes, start, end);
      case HEADER:
        return end === start ? this.#endHeaders() : this.#readHeader(bytes, start, end);
      case CHUNK_SIZE:
        return this.#readChunkSize(bytes, start, end);
      case CHUNK_END:
        if (end > start) throw badReply("a chunk is longer than its size");
        this.#state = CHUNK_SIZE;
        return;
      case TRAILER:
        if (end === start) this.#state = DONE;
    }
  }

  #readStatus(bytes: Uint8Array, start: number, end: number): void {
    // The layout is fixed: `HTTP/1.x 200`, and then a space or the end of the line.
    let valid = end - start === 12 || (end - start > 12 && bytes[start + 12] === SPACE);
    for (let at = 0; valid && at < VERSION.length; at++) valid = bytes[start + at] === VERSION[at];
    const minor = valid ? digitOf(bytes[start + 7]) : Infinity;
    this.status = valid && bytes[start + 8] === SPACE
      ? numberIn(bytes, start + 9, start + 12, 10)
      : 0;
    if (minor > 9 || this.status < 100) throw badReply("it has no HTTP/1.1 status line");
    this.reusable = minor > 0;
    this.#mustClose = false;
    this.#remaining = -1;
    this.#coding = "none";
    this.#state = HEADER;
  }

  #readHeader(bytes: Uint8Array, start: number, end: number): void {
    // An obsolete folded line continues the value before it.
    if (isBlank(bytes[start])) return;
    let colon = start;
    while (colon < end && IS_TOKEN[bytes[colon]] === 1) colon++;
    if (colon === start || colon === end || bytes[colon] !== COLON) {
      throw badReply("a header has no valid name");
    }
    let from = colon + 1;
    while (from < end && isBlank(bytes[from])) from++;
    while (end > from && isBlank(bytes[end - 1])) end--;
    if (this.collector !== undefined && this.status >= 200) {
      this.collector.headers.push([
        latin1(bytes, start, colon).toLowerCase(),
        latin1(bytes, from, end),
      ]);
    }

    if (spells(bytes, start, colon, CONTENT_LENGTH)) {
      const length = numberIn(bytes, from, end, 10);
      if (length < 0 || (this.#remaining >= 0 && this.#remaining !== length)) {
        throw badReply("its Content-Length is not one whole number");
      }
      this.#remaining = length;
    } else if (spells(bytes, start, colon, CONNECTION)) {
      if (spells(bytes, from, end, KEEP_ALIVE)) this.reusable = true;
      else if (listIn(bytes, from, end).includes("close")) this.#mustClose = true;
    } else if (spells(bytes, start, colon, TRANSFER_ENCODING)) {
      const chunked = spells(bytes, from, end, CHUNKED) ||
        listIn(bytes, from, end).at(-1) === "chunked";
      this.#coding = chunked ? "chunked" : "other";
    } else if (this.idleLimitMs === Infinity && spells(bytes, start, colon, KEEP_ALIVE)) {
      const seconds = /\btimeout\s*=\s*"?(\d+)/i.exec(latin1(bytes, from, end))?.[1];
      // Even a header with no limit in it is read only once.
      this.idleLimitMs = seconds === undefined ? Number.MAX_VALUE : Number(seconds) * 1000;
    }
  }

  #endHeaders(): void {
    const { status } = this;
    if (status === 101) throw badReply("it switches protocols unasked");
    // With both a coding and a length, the two ends may not agree on where the reply stops.
    if (this.#mustClose || (this.#coding !== "none" && this.#remaining >= 0)) this.reusable = false;

    if (status < 200) this.#state = STATUS_LINE;
    else if (this.#answersHead || status === 204 || status === 304) this.#state = DONE;
    else if (this.#coding === "chunked") this.#state = CHUNK_SIZE;
    else if (this.#coding === "other" || this.#remaining < 0) {
      this.#state = UNTIL_CLOSE;
      this.reusable = false;
    } else this.#state = this.#remaining === 0 ? DONE : BODY;
    if (this.#state === CHUNK_SIZE) this.#headerBytes = 0;
  }

  #readChunkSize(bytes: Uint8Array, start: number, end: number): void {
    let stop = start;
    while (stop < end && bytes[stop] !== SEMICOLON) stop++;
    while (stop > start && isBlank(bytes[stop - 1])) stop--;
    this.#remaining = numberIn(bytes, start, stop, 16);
    if (this.#remaining < 0) throw badReply("a chunk has no valid size");
    this.#state = this.#remaining === 0 ? TRAILER : CHUNK;
    // The ceiling is for each run of lines: a long body has any number of chunks.
    this.#headerBytes = 0;
  }
}
