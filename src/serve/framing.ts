import { Buffer } from "node:buffer";
import { KeelsonError } from "../core/mod.ts";
import { checkBoolean, checkOneOf, checkOptions, mustBe } from "../internal/mod.ts";

/**
 * How a stream of bytes divides into messages: as it happens to arrive, at each LF or CRLF, at a
 * delimiter, or by a prefix that gives the length of what follows it (big-endian by default).
 */
export type Framing =
  | "raw"
  | "lines"
  | { delimiter: string | Uint8Array }
  | { lengthBytes: 1 | 2 | 4; littleEndian?: boolean };

/** One way of framing. It keeps no state, so connections share it. */
export interface Codec {
  /**
   * Where the first message of `bytes` starts and ends and where the next begins, if it is all
   * there. The first `searched` bytes are known to hold no whole one.
   */
  find(bytes: Buffer, searched: number): [start: number, end: number, next: number] | undefined;
  /** A message as it is sent. */
  frame(message: Uint8Array): Uint8Array;
}

const MIN_CAPACITY = 1024;
const EMPTY = Buffer.alloc(0);

/** Text as UTF-8, and bytes as they are. */
export function bytesOf(name: string, data: string | Uint8Array): Uint8Array {
  if (typeof data === "string") return Buffer.from(data);
  if (data instanceof Uint8Array) return data;
  throw new TypeError(mustBe(name, "a string or a Uint8Array", data));
}

function tooLarge(maxBytes: number): KeelsonError {
  return new KeelsonError("MESSAGE_TOO_LARGE", `A message is larger than ${maxBytes} bytes`);
}

/** Checks the `framing` option. */
export function codecOf(framing: Framing, maxBytes: number): Codec {
  if (typeof framing !== "object" || framing === null) {
    const name = checkOneOf("framing", framing, ["raw", "lines"]);
    return name === "raw" ? rawCodec(maxBytes) : lineCodec(maxBytes);
  }
  if ("delimiter" in framing) {
    checkOptions("framing", framing, ["delimiter"]);
    const delimiter = Buffer.from(bytesOf("framing.delimiter", framing.delimiter));
    if (delimiter.length === 0) throw new RangeError("framing.delimiter must not be empty");
    return delimiterCodec(delimiter, maxBytes);
  }
  checkOptions("framing", framing, ["lengthBytes", "littleEndian"]);
  return prefixCodec(
    checkOneOf("framing.lengthBytes", framing.lengthBytes, [1, 2, 4]),
    checkBoolean("framing.littleEndian", framing.littleEndian ?? false),
    maxBytes,
  );
}

function rawCodec(maxBytes: number): Codec {
  return {
    find({ length }) {
      const end = Math.min(length, maxBytes);
      return end === 0 ? undefined : [0, end, end];
    },
    frame: (message) => message,
  };
}

function delimiterCodec(delimiter: Buffer, maxBytes: number): Codec {
  return {
    find(bytes, searched) {
      const end = bytes.indexOf(delimiter, Math.max(searched - delimiter.length + 1, 0));
      const least = end < 0 ? bytes.length - delimiter.length + 1 : end;
      if (least > maxBytes) throw tooLarge(maxBytes);
      return end < 0 ? undefined : [0, end, end + delimiter.length];
    },
    frame(message) {
      const framed = Buffer.concat([message, delimiter]);
      if (framed.indexOf(delimiter) === message.length) return framed;
      throw new RangeError("A message must not hold its delimiter, as it would be read as two");
    },
  };
}

function lineCodec(maxBytes: number): Codec {
  const CR = 0x0d;
  const LF = 0x0a;
  return {
    find(bytes, searched) {
      const at = bytes.indexOf(LF, searched);
      const stop = at < 0 ? bytes.length : at;
      const end = bytes[stop - 1] === CR ? stop - 1 : stop;
      if (end > maxBytes) throw tooLarge(maxBytes);
      return at < 0 ? undefined : [0, end, at + 1];
    },
    frame(message) {
      if (message.includes(LF) || message.includes(CR)) {
        throw new RangeError("A line must not hold a line break, as it would be read as two");
      }
      return Buffer.concat([message, Uint8Array.of(CR, LF)]);
    },
  };
}

function prefixCodec(size: number, littleEndian: boolean, maxBytes: number): Codec {
  return {
    find(bytes) {
      if (bytes.length < size) return undefined;
      const length = littleEndian ? bytes.readUIntLE(0, size) : bytes.readUIntBE(0, size);
      if (length > maxBytes) throw tooLarge(maxBytes);
      return bytes.length < size + length ? undefined : [size, size + length, size + length];
    },
    frame(message) {
      if (message.length >= 256 ** size) {
        throw new RangeError(mustBe("A message's length", `under ${256 ** size}`, message.length));
      }
      const prefix = Buffer.alloc(size);
      prefix[littleEndian ? "writeUIntLE" : "writeUIntBE"](message.length, 0, size);
      return Buffer.concat([prefix, message]);
    },
  };
}

/** Gathers chunks and gives messages, in time proportional to the bytes however they are split. */
export class Inbox {
  readonly #codec: Codec;
  #store: Buffer = EMPTY;
  #start = 0;
  #end = 0;
  #searched = 0;

  constructor(codec: Codec) {
    this.#codec = codec;
  }

  /** How many bytes wait. */
  get size(): number {
    return this.#end - this.#start;
  }

  add(chunk: Uint8Array): void {
    if (this.#end + chunk.length > this.#store.length) {
      const store = Buffer.allocUnsafe(Math.max(2 * this.size + chunk.length, MIN_CAPACITY));
      this.#end = this.#store.copy(store, 0, this.#start, this.#end);
      this.#start = 0;
      this.#store = store;
    }
    this.#store.set(chunk, this.#end);
    this.#end += chunk.length;
  }

  /** A copy of the next message, if it has all come. Throws if it is too large. */
  take(): Uint8Array<ArrayBuffer> | undefined {
    const bytes = this.#store.subarray(this.#start, this.#end);
    const found = this.#codec.find(bytes, this.#searched);
    this.#searched = found ? 0 : bytes.length;
    if (found === undefined) return undefined;
    const [start, end, next] = found;
    this.#start += next;
    if (this.size === 0) {
      this.#start = this.#end = 0;
      // An idle connection should not keep the room that its largest message needed.
      if (this.#store.length > MIN_CAPACITY) this.#store = EMPTY;
    }
    return new Uint8Array(bytes.subarray(start, end));
  }
}
