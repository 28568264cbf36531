import type { Secret } from "../config/mod.ts";
import { decodeBase64, encodeBase64, secureBytes } from "../internal/mod.ts";

/** A key of at least 32 bytes. Text counts as its UTF-8 bytes. */
export type Key = string | Uint8Array | Secret;

const MIN_KEY_BYTES = 32;
/** A forged cookie or token costs one attempt for each key. */
const MAX_KEYS = 8;

/** The bytes of each key. No error says more of a key than its type and length. */
export function keyBytes(keys: Key | readonly Key[]): Uint8Array<ArrayBuffer>[] {
  const list: readonly Key[] = Array.isArray(keys) ? keys : [keys as Key];
  if (list.length < 1 || list.length > MAX_KEYS) {
    throw new RangeError(`keys must hold from 1 to ${MAX_KEYS} keys, got ${list.length}`);
  }
  return list.map((key) => {
    const plain = (key as Partial<Secret> | undefined)?.reveal?.() ?? key;
    if (typeof plain !== "string" && !(plain instanceof Uint8Array)) {
      throw new TypeError(`keys must be text, bytes or a Secret, got ${typeof plain}`);
    }
    const bytes = typeof plain === "string" ? new TextEncoder().encode(plain) : plain;
    if (bytes.length >= MIN_KEY_BYTES) return new Uint8Array(bytes);
    throw new RangeError(
      `keys must be at least ${MIN_KEY_BYTES} bytes each, got ${bytes.length}; ` +
        "make one with `openssl rand -hex 32`",
    );
  });
}

export function randomBytes(length: number): Uint8Array<ArrayBuffer> {
  return secureBytes(length);
}

export function toBase64Url(bytes: Uint8Array): string {
  return encodeBase64(bytes).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** The bytes, or `undefined` unless `text` is exactly what {@linkcode toBase64Url} writes. */
export function fromBase64Url(text: string): Uint8Array<ArrayBuffer> | undefined {
  try {
    const bytes = decodeBase64(text.replaceAll("-", "+").replaceAll("_", "/"));
    return toBase64Url(bytes) === text ? bytes : undefined;
  } catch {
    return undefined;
  }
}

/** Compares in a time that depends on the length alone. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  let difference = a.length ^ b.length;
  for (let at = 0; at < a.length; at++) difference |= a[at] ^ b[at];
  return difference === 0;
}
