// Lookups by binary search, for a runtime on which the WASM core cannot be had.
import { IpAddress } from "./address.ts";
import { isMapped, scanAddress, scanned } from "./scan.ts";
import type { AddressBatch, Lookup } from "./trie.ts";

/** The value of the last edge at or before the address, which is the last `width` of `words`. */
function valueAt(edges: Uint32Array, width: number, words: readonly number[]): number {
  const stride = width + 1;
  let low = 0;
  for (let high = edges.length / stride; low < high;) {
    const middle = (low + high) >>> 1;
    let order = 0;
    for (let word = 0; word < width && order === 0; word++) {
      order = edges[middle * stride + word] - (words[4 - width + word] >>> 0);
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

  find(address: string | IpAddress): number {
    if (typeof address !== "string") {
      if (!(address instanceof IpAddress)) return 0;
      return this.#findWords([address.a, address.b, address.c, address.d]);
    }
    const bits = scanAddress(address, 0, address.length);
    if (bits === 32) return valueAt(this.#edges4, 1, [0, 0, 0, scanned[3]]);
    return bits && this.#findWords([scanned[0], scanned[1], scanned[2], scanned[3]]);
  }

  findAll(batch: AddressBatch, take: (values: Uint32Array, at: number) => void): void {
    if (batch instanceof Uint32Array) {
      return take(batch.map((address) => valueAt(this.#edges4, 1, [0, 0, 0, address])), 0);
    }
    const view = new DataView(batch.buffer, batch.byteOffset, batch.byteLength);
    const wordsAt = (at: number) => [0, 4, 8, 12].map((word) => view.getInt32(at * 16 + word));
    take(new Uint32Array(batch.length / 16).map((_, at) => this.#findWords(wordsAt(at))), 0);
  }

  #findWords(words: readonly number[]): number {
    return isMapped(words[0], words[1], words[2])
      ? valueAt(this.#edges4, 1, words)
      : valueAt(this.#edges6, 4, words);
  }
}
