import { checkInteger, checkOptions, decodeText, mustBe } from "../../internal/mod.ts";
import { Collector, type ParsedList } from "./collector.ts";
import { gunzip, isGzip } from "./gzip.ts";
import { parseJson, readJson } from "./json.ts";
import { readLines } from "./lines.ts";
import { isComplaint, isFailure } from "./replies.ts";
import { isBare } from "./spelling.ts";

/** Options for {@linkcode parseList}. */
export interface ParseListOptions {
  /** The largest list, packed or unpacked. A larger one is a `RangeError`. Default: 256 MiB. */
  maxBytes?: number;
}

const MAX_LIST_BYTES = 256 * 1024 * 1024;
const LEADING_COMMENTS = /^(?:\s*(?:#|\/\/).*){1,64}/;

/** Files that are mistaken for lists. An error page may well quote an address: the reader's own. */
const NOT_LISTS: readonly [opening: RegExp, what: string][] = [
  [
    /^\s*<(?!Require|Limit|Files|Directory|Location|IfModule)[!?a-z]/i,
    "an HTML or XML page, such as the error page of a failed download",
  ],
  [
    /^\p{Cc}[\u2039\uFFFD]|^PK\p{Cc}{2}/u,
    "a compressed file or a workbook: unpack it, or save it as CSV",
  ],
  [/^KCDR/, "a saved set: load it with CidrSet.fromBytes"],
  [/\0/, "a binary file"],
];

function noList(what: string): ParsedList {
  const message = `The list has no addresses, prefixes or ranges: it is ${what}`;
  return { entries: [], exceptions: [], kind: "plain", problems: [{ line: 1, message }] };
}

/**
 * Reads an IP list as it was downloaded or saved: plain, CSV, JSON or a firewall's rules, in
 * UTF-8 or UTF-16, gzipped or not. Whatever cannot be read, or is not used, is a problem with its line number.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseList } from "@keelson/kit/cidr";
 *
 * const { entries, problems } = parseList("# scanners\ndeny 192.0.2.0/24;\n192.0.2.300\n");
 * assert.deepEqual(entries, ["192.0.2.0/24"]);
 * assert.deepEqual(problems.map(({ line }) => line), [3]);
 * ```
 */
export function parseList(input: string | Uint8Array | ArrayBuffer): ParsedList;
/** Reads an IP list of a size of your choosing. */
export function parseList(
  input: string | Uint8Array | ArrayBuffer,
  options: ParseListOptions,
): ParsedList;
export function parseList(
  input: string | Uint8Array | ArrayBuffer,
  options?: ParseListOptions,
): ParsedList {
  if (!(typeof input === "string" || input instanceof Uint8Array || input instanceof ArrayBuffer)) {
    throw new TypeError(mustBe("input", "a string, a Uint8Array or an ArrayBuffer", input));
  }
  // `files.map(parseList)` passes an index here.
  const given = typeof options === "object" ? checkOptions("parseList", options, ["maxBytes"]) : {};
  const maxBytes = checkInteger("maxBytes", given.maxBytes ?? MAX_LIST_BYTES, {
    min: 1,
    max: MAX_LIST_BYTES,
  });
  const content = input instanceof ArrayBuffer ? new Uint8Array(input) : input;
  if (content.length > maxBytes) {
    throw new RangeError(mustBe("input", `at most ${maxBytes} bytes`, content.length));
  }
  if (typeof content === "string" || !isGzip(content)) return parseText(decodeText(content));
  const unpacked = gunzip(content, maxBytes);
  if (unpacked === "too large") {
    throw new RangeError(`input must unpack to at most ${maxBytes} bytes`);
  }
  return unpacked === "damaged"
    ? noList("a gzip file that is empty, damaged or cut short")
    : parseText(decodeText(unpacked));
}

function parseText(text: string): ParsedList {
  const opening = text.slice(0, 512);
  const what = NOT_LISTS.find(([pattern]) => pattern.test(opening))?.[1];
  if (what) return noList(what);
  const list = new Collector();
  // The line breaks stay, so that problems keep their numbers.
  const body = text.replace(LEADING_COMMENTS, (comments) => comments.replace(/[^\r\n]+/g, ""));
  if (/^\s*(?:\{\s*(?:["}]|$)|\[\s*["{[\]])/.test(body.slice(0, 512))) {
    const document = parseJson(body);
    if (isFailure(document)) return noList("an error reply");
    readJson(body, document !== undefined, list);
  } else {
    readLines(text, list);
  }
  const parsed = list.finish();
  const { entries, kind } = parsed;
  const isOneHost = kind === "plain" && entries.length > 0 &&
    entries.every((entry) => entry === entries[0] && isBare(entry));
  return isOneHost && isComplaint(text) ? noList("an error reply") : parsed;
}
