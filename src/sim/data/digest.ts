import { Histogram } from "../../histogram/mod.ts";

// Every value begins with its kind and ends by its length, so no two shapes give the same words.
const [UNDEFINED, NULL, BOOLEAN, NUMBER, TEXT, BIGINT, LIST, OBJECT, OTHER] = Array(9).keys();

const bits = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

/** The data inside an instance of a known class. */
function dataOf(value: object): unknown {
  if (value instanceof Map || value instanceof Set || value instanceof Headers) return [...value];
  if (value instanceof Date) return value.getTime();
  if (value instanceof ArrayBuffer) return [...new Uint8Array(value)];
  if (ArrayBuffer.isView(value) && Symbol.iterator in value) return [...value as Uint8Array];
  if (value instanceof Histogram) return value.buckets();
  // Each runtime words its own messages and stacks.
  if (value instanceof Error) return [value.name, (value as { code?: unknown }).code];
  return undefined;
}

function avalanche(word: number): string {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return ((word ^ (word >>> 16)) >>> 0).toString(16).padStart(8, "0");
}

/** Hashes values. A lenient one passes over what it cannot read, where a strict one refuses it. */
export class Hasher {
  readonly #lenient: boolean;
  /** The objects that are being walked. */
  readonly #path: object[] = [];
  #left = 0x243f6a88;
  #right = 0x13198a2e;

  constructor(lenient: boolean) {
    this.#lenient = lenient;
  }

  hex(): string {
    return avalanche(this.#left) + avalanche(this.#right);
  }

  add(value: unknown): void {
    if (typeof value === "number") this.#number(value);
    else if (typeof value === "string") this.#text(TEXT, value);
    else if (typeof value === "bigint") this.#text(BIGINT, String(value));
    else if (typeof value === "boolean") this.#word(BOOLEAN + (Number(value) << 8));
    else if (value === undefined || value === null) this.#word(value === null ? NULL : UNDEFINED);
    else if (typeof value !== "object") this.#unreadable(`a ${typeof value}`);
    else if (this.#path.includes(value)) this.#unreadable("a value that contains itself");
    else {
      this.#path.push(value);
      try {
        this.#object(value);
      } finally {
        this.#path.pop();
      }
    }
  }

  #object(value: object): void {
    if (Array.isArray(value)) {
      this.#word(LIST);
      this.#word(value.length);
      for (const item of value) this.add(item);
    } else if (isPlain(value)) {
      const keys = Object.keys(value).sort();
      this.#word(OBJECT);
      this.#word(keys.length);
      for (const key of keys) {
        this.#text(TEXT, key);
        this.add((value as Record<string, unknown>)[key]);
      }
    } else {
      const data = dataOf(value) ?? (value as { toJSON?(): unknown }).toJSON?.();
      if (data === undefined) this.#unreadable(`a ${value.constructor?.name} with no toJSON()`);
      else this.add(data);
    }
  }

  #unreadable(what: string): void {
    if (!this.#lenient) throw new TypeError(`A digest takes data, and cannot read ${what}`);
    this.#word(OTHER);
  }

  #number(value: number): void {
    // Adding zero turns -0 into 0, and a NaN has no fixed bits.
    bits.setFloat64(0, value + 0);
    this.#word(NUMBER);
    this.#word(Number.isNaN(value) ? -1 : bits.getInt32(0));
    this.#word(Number.isNaN(value) ? -1 : bits.getInt32(4));
  }

  #text(kind: number, text: string): void {
    this.#word(kind);
    this.#word(text.length);
    for (let at = 0; at < text.length; at++) this.#word(text.charCodeAt(at));
  }

  /** One-to-one in the state and in the word, so a single changed word always shows. */
  #word(word: number): void {
    const left = Math.imul(this.#left ^ word, 0x9e3779b1);
    const right = Math.imul(this.#right + (left ^ (left >>> 15)) | 0, 0x85ebca77);
    this.#right = right ^ (right >>> 13);
    this.#left = ((left << 13) | (left >>> 19)) + this.#right | 0;
  }
}

/**
 * A running 64-bit fingerprint of data, for telling whether two runs did the same. It is equal on
 * every runtime and in every release. It is not cryptographic.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Digest } from "@keelson/kit/sim";
 *
 * const first = new Digest().add("paid", { id: 7, cents: 1250 });
 * const second = new Digest().add("paid").add({ cents: 1250, id: 7 });
 * assert.deepEqual(first.hex(), second.hex());
 * ```
 */
export class Digest {
  readonly #hasher = new Hasher(false);

  /** Adds values in order. The order of an object's keys does not count. */
  add(...values: unknown[]): this {
    for (const value of values) this.#hasher.add(value);
    return this;
  }

  /** The fingerprint so far, as 16 hexadecimal digits. */
  hex(): string {
    return this.#hasher.hex();
  }
}
