// Values as short text that is the same on every runtime.
import { Digest } from "../data/digest.ts";
import type { Outgoing } from "../network/outgoing.ts";
import type { TimelineEvent } from "./timeline.ts";

const MAX_LENGTH = 1000;
const MAX_ITEMS = 40;
const MAX_DEPTH = 5;
const CREDENTIAL = /authorization|cookie|secret|token|api-?key|signature/;

/** Stands for text that is left out, so that two runs which differ in it still differ. */
function fingerprint(text: string): string {
  return `#${new Digest().add(text).hex().slice(0, 8)}`;
}

function clip(text: string): string {
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}… ${fingerprint(text)}` : text;
}

function list<Item>(items: readonly Item[], write: (item: Item) => string): string {
  const more = items.length > MAX_ITEMS ? `, … ${items.length - MAX_ITEMS} more` : "";
  return items.slice(0, MAX_ITEMS).map(write).join(", ") + more;
}

/** Calls no getter and no `toJSON`, as looking must not change the run. */
function write(value: unknown, room: { left: number }, depth: number): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return String(value.toJSON());
  if (value instanceof Error) return value.name;
  if (value instanceof Response) return `Response ${value.status}`;
  if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) return `${value.byteLength} bytes`;
  if (depth === MAX_DEPTH || room.left-- <= 0) return "…";
  const inner = (item: unknown): string => write(item, room, depth + 1);
  if (Array.isArray(value)) return `[${list(value, inner)}]`;
  if (value instanceof Map || value instanceof Set) return `[${list([...value], inner)}]`;
  const field = (key: string): string =>
    `${key}: ${inner(Object.getOwnPropertyDescriptor(value, key)?.value)}`;
  return `{${list(Object.keys(value), field)}}`;
}

export function show(value: unknown): string {
  return clip(typeof value === "string" ? value : write(value, { left: MAX_ITEMS }, 0));
}

/** Fills in what a request sends. */
export function describeRequest({ headers, body }: Outgoing, event: TimelineEvent): void {
  // The runtime draws a form's boundary, out of any run's reach.
  const boundary = /boundary="?([^";]+)/.exec(headers.get("content-type") ?? "")?.[1];
  const steady = (text: string): string => boundary ? text.replaceAll(boundary, "…") : text;
  const lines: string[] = [];
  headers.forEach((value, name) =>
    lines.push(`${name}: ${CREDENTIAL.test(name) ? fingerprint(value) : steady(value)}`)
  );
  if (lines.length > 0) event.headers = clip(lines.join("\n"));
  if (typeof body === "string") event.sent = clip(body);
  else body?.then((bytes) => event.sent = clip(steady(new TextDecoder().decode(bytes))), () => {});
}
