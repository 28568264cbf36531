import { encodeHex } from "../internal/mod.ts";

const HIDDEN = "[secret]";

/**
 * Text that no log, template, JSON or debugger print shows. Only `reveal()` gives it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Secret } from "@keelson/kit/config";
 *
 * const key = new Secret("hunter2");
 * assert.deepEqual(JSON.stringify({ key }), '{"key":"[secret]"}');
 * assert.deepEqual(key.reveal(), "hunter2");
 * ```
 */
export class Secret {
  /** The text. It is a closure, so not even a printer of private fields finds it. */
  readonly reveal: () => string;

  /** Hides `text`. */
  constructor(text: string) {
    if (typeof text !== "string") throw new TypeError(`A secret must be text, got ${typeof text}`);
    this.reveal = () => text;
  }

  /** Gives `[secret]`. */
  toString(): string {
    return HIDDEN;
  }

  /** Gives `[secret]`. */
  toJSON(): string {
    return HIDDEN;
  }
}

/** 32 random bytes in hex: a key for sessions or tokens. */
export function generateSecret(): string {
  return encodeHex(crypto.getRandomValues(new Uint8Array(32)));
}

// Each is long enough, or bounded well enough, that no random key holds it by chance.
const SAMPLE_WORDS =
  /change[-_ ]?(me|this|it)|replace[-_ ]?(me|this)|placeholder|insecure|not[-_ ]?for[-_ ]?prod|(secret|session|jwt)[-_ ](key|secret)|0123456789|abcdefghij|^<.*>$|^\$\{.*\}$|^(your|my|dev|test|sample|example|dummy)[-_ ].*(secret|key|token|password)|^(secret|password|example|sample|todo)\d*$/i;

/** Whether `text` reads like a value copied from a manual, or typed to fill a length. */
export function looksLikeSample(text: string): boolean {
  const repeats = text.length > 1 && (text + text).indexOf(text, 1) < text.length;
  return SAMPLE_WORDS.test(text) || repeats || (text.length >= 16 && new Set(text).size < 5);
}
