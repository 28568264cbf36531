import { mustBe } from "../internal/mod.ts";
import { IpAddress } from "./address.ts";
import { isMapped, scanAddress, scanned } from "./scan.ts";
import { type Core, loader } from "./wasm.gen.ts";

/** Addresses in bulk: one IPv4 address to a number, or 16 bytes in network order to an address. */
export type AddressBatch = Uint32Array | Uint8Array;

/** The first allocation of every instance, through which batches pass. */
const BATCH_BYTES = 16_384;
const SMALL_TRIE_WORDS = 8192;
const SHARED_CORE_BYTES = 1 << 20;
const BLOCK_TABLE_FROM_WORDS = 1024;
/** In a table of blocks: the trie must be asked. */
const MIXED = 255;

let sharedCore: Core | undefined;

function newCore(): Core {
  const core = loader.tryInstance()!;
  core.allocate(BATCH_BYTES);
  return core;
}

/**
 * Runtimes allow only so many instances, so small tries fill a shared one and then move on to the
 * next. An instance is collected with the last of its tries.
 */
function coreFor(words: number): Core {
  if (words > SMALL_TRIE_WORDS) return newCore();
  if (!sharedCore || sharedCore.memory.buffer.byteLength > SHARED_CORE_BYTES) {
    sharedCore = newCore();
  }
  return sharedCore;
}

/**
 * The value of each IPv4 /16 that has only one. Most have, and for them this saves the call into
 * WASM, which alone costs a quarter of the parsing.
 */
function blockValues(edges: Uint32Array): Uint8Array {
  const blocks = new Uint8Array(1 << 16);
  for (let at = 0; at < edges.length; at += 2) {
    const block = edges[at] >>> 16;
    const end = at + 2 < edges.length ? edges[at + 2] >>> 16 : blocks.length;
    blocks.fill(Math.min(edges[at + 1], MIXED), block, end);
    if ((edges[at] & 0xffff) !== 0) blocks[block] = MIXED;
  }
  return blocks;
}

/** Maps every address to a number, with 0 for those that no edge covers. */
export interface Lookup {
  /** The IPv4 and the IPv6 edges, as views that last until the next lookup is built. */
  edges(): Uint32Array[];
  find(address: string | IpAddress): number;
  /** Looks up a batch in pieces, handing `take` the values of each and where they belong. */
  findAll(batch: AddressBatch, take: (values: Uint32Array, at: number) => void): void;
}

export class Trie implements Lookup {
  readonly #core: Core;
  readonly #find4: Core["find4"];
  readonly #find6: Core["find6"];
  readonly #root4: number;
  readonly #root6: number;
  readonly #blocks: Uint8Array | undefined;
  readonly #edges: [offset: number, words: number][] = [];

  constructor(edges4: Uint32Array, edges6: Uint32Array) {
    this.#core = coreFor(edges4.length + edges6.length);
    this.#find4 = this.#core.find4;
    this.#find6 = this.#core.find6;
    this.#root4 = this.#build(edges4, 1);
    this.#root6 = this.#build(edges6, 4);
    if (edges4.length >= BLOCK_TABLE_FROM_WORDS) this.#blocks = blockValues(edges4);
  }

  edges(): Uint32Array[] {
    return this.#edges.map((span) => new Uint32Array(this.#core.memory.buffer, ...span));
  }

  find(address: string | IpAddress): number {
    if (typeof address !== "string") {
      if (!(address instanceof IpAddress)) return 0;
      return this.#findWords(address.a, address.b, address.c, address.d);
    }
    const bits = scanAddress(address, 0, address.length);
    if (bits === 32) return this.#findIpv4(scanned[3]);
    return bits && this.#findWords(scanned[0], scanned[1], scanned[2], scanned[3]);
  }

  findAll(batch: AddressBatch, take: (values: Uint32Array, at: number) => void): void {
    const core = this.#core;
    const bytes = new Uint8Array(batch.buffer, batch.byteOffset, batch.byteLength);
    const size = batch instanceof Uint32Array ? 4 : 16;
    for (let offset = 0; offset < bytes.length; offset += BATCH_BYTES) {
      const piece = bytes.subarray(offset, offset + BATCH_BYTES);
      const count = piece.length / size;
      new Uint8Array(core.memory.buffer).set(piece);
      if (size === 4) core.findAll4(this.#root4, 0, count);
      else core.findAll6(this.#root4, this.#root6, 0, count);
      take(new Uint32Array(core.memory.buffer, 0, count), offset / size);
    }
  }

  #findWords(a: number, b: number, c: number, d: number): number {
    return isMapped(a, b, c) ? this.#findIpv4(d) : this.#find6(this.#root6, a, b, c, d);
  }

  #findIpv4(address: number): number {
    const value = this.#blocks === undefined ? MIXED : this.#blocks[address >>> 16];
    return value === MIXED ? this.#find4(this.#root4, address) : value;
  }

  #build(edges: Uint32Array, width: number): number {
    const offset = this.#core.allocate(edges.byteLength) >>> 0;
    new Uint32Array(this.#core.memory.buffer, offset).set(edges);
    this.#edges.push([offset, edges.length]);
    return this.#core.build(offset, edges.length / (width + 1), width);
  }
}

/** The number of addresses in a batch, which must be of one of the two kinds. */
export function batchLength(batch: AddressBatch): number {
  if (batch instanceof Uint32Array) return batch.length;
  if (batch instanceof Uint8Array && batch.length % 16 === 0) return batch.length / 16;
  throw new TypeError(mustBe("addresses", "a Uint32Array, or 16 bytes for each address", batch));
}
