// What a tool gave back. The tool has run by now, so nothing here refuses anything.
import { messageOf } from "../core/mod.ts";
import { decodeText, sniffEncoding } from "../internal/mod.ts";
import { MAX_DEPTH } from "./leaves.ts";

/** A result, as the agent may be shown it. */
export interface Reading {
  /** A line for each scalar, after its keys. */
  readonly text: string;
  /** False if it holds an image, a stream or something else that cannot be read as text. */
  readonly complete: boolean;
}

const SNIFFED_BYTES = 1024;
const MEDIA_TYPES = /^(image|audio|media|file|(image|file)-data)$/;

/** The member that holds the base64 of an image or a file, in MCP's content and the AI SDK's. */
function mediaKeyOf({ type, mimeType, mediaType }: Record<string, unknown>): string | undefined {
  const format = mimeType ?? mediaType;
  if (typeof format !== "string" || /^text\/|json|xml/.test(format)) return undefined;
  return MEDIA_TYPES.test(String(type)) ? "data" : "blob";
}

function isBinary(bytes: Uint8Array): boolean {
  return bytes.subarray(0, SNIFFED_BYTES).includes(0) && sniffEncoding(bytes) === undefined;
}

/** The members of an object, or nothing if it keeps its content to itself, as a stream does. */
function membersOf(value: object): [string, unknown][] | undefined {
  if (value instanceof Error) {
    return Object.entries({ ...value, message: messageOf(value), cause: value.cause });
  }
  const listed = [Map, Set, Headers, URLSearchParams].some((kind) => value instanceof kind);
  if (listed) return Object.entries([...value as Iterable<unknown>]);
  const isData = /^\[object (Object|Array)\]$/.test(Object.prototype.toString.call(value));
  return isData && !(Symbol.asyncIterator in value) ? Object.entries(value) : undefined;
}

/** Reads `result`, and stops once it has more than `maxCharacters`. */
export function readResult(result: unknown, maxCharacters: number): Reading {
  const lines: string[] = [];
  const parents = new Set<unknown>();
  let characters = 0;
  let complete = true;

  function write(path: string, text: string): void {
    lines.push(path === "" ? text : `${path}: ${text}`);
    characters += lines.at(-1)!.length + 1;
  }
  function read(given: unknown, path: string): boolean {
    if (characters > maxCharacters || parents.size > MAX_DEPTH) return false;
    const isBytes = given instanceof Uint8Array;
    const toJSON = !isBytes && (given as { toJSON?: unknown } | undefined)?.toJSON;
    const value = typeof toJSON === "function" ? toJSON.call(given) : given;
    if (value === undefined || typeof value === "function" || parents.has(given)) return true;
    if (isBytes && isBinary(given)) return false;
    if (isBytes || Object(value) !== value) {
      if (value !== null || path !== "") write(path, isBytes ? decodeText(given) : String(value));
      return true;
    }
    const members = membersOf(value);
    if (members === undefined) return false;
    // A key can carry an instruction even when it leads to nothing.
    if (members.length === 0 && path !== "") write(path, "");
    // A bare index would read as a number that the tool gave.
    if (path === "" && Symbol.iterator in value) path = "items";
    const mediaKey = mediaKeyOf(value);
    parents.add(given);
    for (const [key, member] of members) {
      if (key === mediaKey || !attempt(member, path === "" ? key : `${path}.${key}`)) {
        complete = false;
      }
    }
    parents.delete(given);
    return true;
  }
  function attempt(value: unknown, path: string): boolean {
    try {
      return read(value, path);
    } catch {
      return false;
    }
  }

  const wasRead = attempt(result, "");
  return { text: lines.join("\n"), complete: wasRead && complete };
}
