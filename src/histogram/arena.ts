import { instantiate } from "../internal/mod.ts";
import { type Core, loader } from "./wasm.gen.ts";

/** Something that keeps counts in the arena, and can take them elsewhere. */
export interface Tenant {
  moveOut(): void;
}

/** The most values that one call of the core takes. */
export const BATCH = 1024;

// Addresses in bytes. The values are followed by room to fill their last vector.
export const RESULTS = 0;
export const VALUES = 64;
export const SLOTS = VALUES + BATCH * 8 + 64;
const COUNTS = SLOTS + BATCH * 4 + 64;

const PAGE_BYTES = 65_536;
const ARENA_BYTES = 16 * 2 ** 20;

/**
 * The WASM memory that all histograms share. It is a cache: when it is full every tenant moves out
 * to the JavaScript heap, and those still in use come back. So nothing has to be freed, and no
 * finalizer is needed, which would never run during a long synchronous loop.
 */
export class Arena {
  readonly core: Core = instantiate(loader);
  /** The whole memory. Growing replaces it. */
  cells: Float64Array = new Float64Array(0);
  #tenants: Tenant[] = [];
  #free = COUNTS / 8;

  constructor() {
    this.#growTo(ARENA_BYTES / 8);
  }

  /** Makes sure that `length` more counts can be admitted without anyone moving out. */
  reserve(length: number): void {
    if (this.#free + length <= this.cells.length) return;
    for (const tenant of this.#tenants) tenant.moveOut();
    this.#tenants = [];
    this.#free = COUNTS / 8;
    if (this.#free + length > this.cells.length) this.#growTo(this.#free + length);
  }

  /** Gives `tenant` `length` empty counts, and returns the index of the first in `cells`. */
  admit(tenant: Tenant, length: number): number {
    this.reserve(length);
    const start = this.#free;
    this.#free += length;
    this.cells.fill(0, start, this.#free);
    this.#tenants.push(tenant);
    return start;
  }

  #growTo(length: number): void {
    const { memory } = this.core;
    memory.grow(Math.ceil((length * 8 - memory.buffer.byteLength) / PAGE_BYTES));
    this.cells = new Float64Array(memory.buffer);
  }
}

let shared: Arena | undefined;

/** The arena, which is made on first use. */
export function arena(): Arena {
  return shared ??= new Arena();
}
