import { decodeText, mustBe } from "../../internal/mod.ts";
import { Collector, type ParsedList } from "./collector.ts";
import { readJson } from "./json.ts";
import { readLines } from "./lines.ts";

const MAX_LIST_BYTES = 256 * 1024 * 1024;
const LEADING_COMMENTS = /^(?:\s*(?:#|\/\/).*){1,64}/;

/** Files that are mistaken for lists. An error page may well quote an address: the reader's own. */
const NOT_LISTS: readonly [opening: RegExp, what: string][] = [
  [/^\s*<[!?a-z]/i, "an HTML or XML page, such as the error page of a failed download"],
  [/^\p{Cc}\u2039|^PK\p{Cc}{2}/u, "a compressed file or a workbook: unpack it, or save it as CSV"],
  [/^KCDR/, "a saved set: load it with CidrSet.fromBytes"],
  [/\0/, "a binary file"],
];

/**
 * Reads an IP list as it was downloaded or saved: plain, CSV, JSON or a server's deny rules, in
 * UTF-8 or UTF-16. Whatever cannot be read is a problem with its line number.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { parseList } from "@keelson/kit/cidr";
 *
 * const { entries, problems } = parseList("# scanners\ndeny 192.0.2.0/24;\n192.0.2.300\n");
 * assertEquals(entries, ["192.0.2.0/24"]);
 * assertEquals(problems.map(({ line }) => line), [3]);
 * ```
 */
export function parseList(input: string | Uint8Array | ArrayBuffer): ParsedList {
  if (!(typeof input === "string" || input instanceof Uint8Array || input instanceof ArrayBuffer)) {
    throw new TypeError(mustBe("input", "a string, a Uint8Array or an ArrayBuffer", input));
  }
  const size = typeof input === "string" ? input.length : input.byteLength;
  if (size > MAX_LIST_BYTES) {
    throw new RangeError(mustBe("input", `at most ${MAX_LIST_BYTES} bytes`, size));
  }
  const text = decodeText(input);
  const opening = text.slice(0, 512);
  const what = NOT_LISTS.find(([pattern]) => pattern.test(opening))?.[1];
  if (what) {
    const message = `The list has no addresses, prefixes or ranges: it is ${what}`;
    return { entries: [], problems: [{ line: 1, message }] };
  }
  const list = new Collector();
  // The line breaks stay, so that problems keep their numbers.
  const body = text.replace(LEADING_COMMENTS, (comments) => comments.replace(/[^\r\n]+/g, ""));
  if (/^\s*(?:\{|\[\s*["{[\]])/.test(body.slice(0, 512))) readJson(body, list);
  else readLines(text, list);
  return list.finish();
}
