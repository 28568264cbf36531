import { type TextColumn, textColumn } from "./tables.ts";

type Values = Uint8Array | Int32Array | Uint32Array | Float64Array | BigInt64Array;

/** A typed array that grows at its end. */
export class ValueColumn<Array extends Values = Values> {
  #values: Array;
  size = 0;

  /** `like` gives only the type. */
  constructor(like: Array, capacity: number) {
    this.#values = new (like.constructor as new (length: number) => Array)(capacity);
  }

  append(values: Array): void {
    const end = this.size + values.length;
    if (end > this.#values.length) {
      const filled = this.finish();
      this.#values = new (filled.constructor as new (length: number) => Array)(2 * end);
      this.#values.set(filled as never);
    }
    this.#values.set(values as never, this.size);
    this.size = end;
  }

  finish(): Array {
    return this.#values.subarray(0, this.size) as Array;
  }
}

/** Gathers a {@linkcode TextColumn}. */
export class TextColumnBuilder {
  readonly #bytes: ValueColumn<Uint8Array>;
  readonly #offsets: ValueColumn<Int32Array>;

  constructor(rows: number, width: number) {
    this.#bytes = new ValueColumn<Uint8Array>(new Uint8Array(0), rows * width);
    this.#offsets = new ValueColumn<Int32Array>(new Int32Array(0), rows + 1);
    this.#offsets.append(Int32Array.of(0));
  }

  /** Its bytes so far. */
  get size(): number {
    return this.#bytes.size;
  }

  append(bytes: Uint8Array, ends: Int32Array): void {
    this.#bytes.append(bytes);
    this.#offsets.append(ends);
  }

  finish(): TextColumn {
    return textColumn(this.#bytes.finish(), this.#offsets.finish());
  }
}
