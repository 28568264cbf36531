import { describeValue } from "../internal/mod.ts";

/** Request headers. An `undefined` value is left out. */
export type RestHeaders = Readonly<Record<string, string | undefined>> | Headers;

export function setHeader(headers: Headers, name: string, value: string): void {
  try {
    headers.set(name, value);
  } catch {
    // No cause: the runtime's message quotes the value.
    throw new TypeError(
      `Header ${describeValue(name)} has a name or value that HTTP does not allow`,
    );
  }
}

/** New headers from layers, each replacing the names of those before it. */
export function layerHeaders(...layers: (RestHeaders | undefined)[]): Headers {
  const headers = new Headers();
  for (const layer of layers) {
    const entries = layer && Symbol.iterator in layer
      ? layer as Headers
      : Object.entries(layer ?? {});
    for (const [name, value] of entries) {
      if (value !== undefined && value !== null) setHeader(headers, name, value);
    }
  }
  return headers;
}

/** A header's value as its sender meant it. Most runtimes give each byte of UTF-8 as a character. */
export function headerText(value: string): string {
  if (/[^\0-\xff]/.test(value)) return value;
  try {
    const bytes = Uint8Array.from(value, (char) => char.charCodeAt(0));
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return value;
  }
}
