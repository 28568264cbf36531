// Lookups by binary search, for a runtime on which the WASM core cannot be had.
import { IpAddress } from "./address.ts";
import type { AddressBatch, Lookup } from "./trie.ts";

/** The value of the last edge at or before the address in `words`. */
function valueAt(edges: Uint32Array, words: readonly number[]): number {
  const stride = words.length + 1;
  let low = 0;
  for (let high = edges.length / stride; low < high;) {
    const middle = (low + high) >>> 1;
    let order = 0;
    for (let word = 0; word < words.length && order === 0; word++) {
      order = edges[middle * stride + word] - (words[word] >>> 0);
    }
    if (order <= 0) low = middle + 1;
    else high = middle;
  }
  return low === 0 ? 0 : edges[low * stride - 1];
}

export class EdgeSearch implements Lookup {
  readonly #edges4: Uint32Array;
  readonly #edges6: Uint32Array;

  constructor(edges4: Uint32Array, edges6: Uint32Array) {
    // Copied, as they may be views of a caller's bytes or of a larger buffer.
    this.#edges4 = edges4.slice();
    this.#edges6 = edges6.slice();
  }

  edges(): Uint32Array[] {
    return [this.#edges4, this.#edges6];
  }

  find(given: string | IpAddress): number {
    const address = given instanceof IpAddress ? given : IpAddress.parse(given);
    if (!address) return 0;
    const { a, b, c, d, version } = address;
    return version === 4 ? valueAt(this.#edges4, [d]) : valueAt(this.#edges6, [a, b, c, d]);
  }

  findAll(batch: AddressBatch, take: (values: Uint32Array, at: number) => void): void {
    if (batch instanceof Uint32Array) return take(batch.map((d) => valueAt(this.#edges4, [d])), 0);
    const view = new DataView(batch.buffer, batch.byteOffset);
    const addressAt = (at: number) =>
      new IpAddress(
        ...[0, 4, 8, 12].map((word) => view.getInt32(at * 16 + word)) as [
          number,
          number,
          number,
          number,
        ],
      );
    take(new Uint32Array(batch.length / 16).map((_, at) => this.find(addressAt(at))), 0);
  }
}
