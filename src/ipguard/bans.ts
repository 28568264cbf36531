import type { IpAddress } from "../cidr/mod.ts";
import { Subnet } from "./subnet.ts";
import { AddressTable, NO_SLOT, reaching } from "./table.ts";

/** What is known of a client's latest ban, running or over. */
export interface Sentence {
  bannedAtMs: number;
  /** `Infinity` for a permanent ban. */
  expiresAtMs: number;
  /** 0 for a ban made by hand. */
  failures: number;
  banCount: number;
}

/** A binary heap of slots, soonest end first. The shared `Heap` would need an object for each. */
class EndQueue {
  #slots = new Int32Array(0);
  #places = new Int32Array(0);
  readonly #endOf: (slot: number) => number;
  size = 0;

  constructor(endOf: (slot: number) => number) {
    this.#endOf = endOf;
  }

  get first(): number {
    return this.size > 0 ? this.#slots[1] : NO_SLOT;
  }

  slots(): Int32Array {
    return this.#slots.slice(1, this.size + 1);
  }

  has(slot: number): boolean {
    return slot < this.#places.length && this.#places[slot] > 0;
  }

  push(slot: number): void {
    this.#slots = reaching(this.#slots, ++this.size);
    this.#places = reaching(this.#places, slot);
    this.#settle(slot, this.size);
  }

  remove(slot: number): void {
    if (!this.has(slot)) return;
    const last = this.#slots[this.size--];
    if (last !== slot) this.#settle(last, this.#places[slot]);
    this.#places[slot] = 0;
  }

  #settle(slot: number, at: number): void {
    const slots = this.#slots;
    const endOf = this.#endOf;
    const end = endOf(slot);
    for (; at > 1 && end < endOf(slots[at >> 1]); at >>= 1) this.#place(slots[at >> 1], at);
    for (let child = 2 * at; child <= this.size; child = 2 * at) {
      if (child < this.size && endOf(slots[child + 1]) < endOf(slots[child])) child++;
      if (endOf(slots[child]) >= end) break;
      this.#place(slots[child], at);
      at = child;
    }
    this.#place(slot, at);
  }

  #place(slot: number, at: number): void {
    this.#slots[at] = slot;
    this.#places[slot] = at;
  }
}

/** Bans by client: those that run, and those that are over but still count towards the next. */
export class BanTable {
  readonly #table = new AddressTable();
  /** How many subnets of each length are held, for each family. */
  readonly #subnets = { 4: new Map<number, number>(), 6: new Map<number, number>() };
  #times = new Float64Array(0);
  #counts = new Int32Array(0);
  readonly running: EndQueue = new EndQueue((slot) => this.endOf(slot));
  readonly lapsed: EndQueue = new EndQueue((slot) => this.endOf(slot));
  /** How many of the running bans are permanent. */
  permanent = 0;

  find(client: IpAddress): number {
    return this.#table.find(client);
  }

  /** The slot of the running ban that ends last, of the client's own and its subnets'. */
  covering(client: IpAddress): number {
    const own = this.find(client);
    let last = this.running.has(own) ? own : NO_SLOT;
    const lengths = this.#subnets[client.version];
    if (lengths.size === 0) return last;
    for (const length of lengths.keys()) {
      if (client instanceof Subnet && length > client.length) continue;
      const slot = this.find(new Subnet(client, length));
      if (this.running.has(slot) && (!last || this.endOf(slot) > this.endOf(last))) last = slot;
    }
    return last;
  }

  clientAt(slot: number): IpAddress {
    return this.#table.addressAt(slot);
  }

  endOf(slot: number): number {
    return this.#times[2 * slot + 1];
  }

  sentenceAt(slot: number): Sentence {
    return {
      bannedAtMs: this.#times[2 * slot],
      expiresAtMs: this.endOf(slot),
      failures: this.#counts[2 * slot],
      banCount: this.#counts[2 * slot + 1],
    };
  }

  /** Replaces what is known of the client. */
  put(client: IpAddress, sentence: Sentence, running: boolean): void {
    this.remove(this.find(client));
    const slot = this.#table.add(client);
    this.#times = reaching(this.#times, 2 * slot + 1);
    this.#counts = reaching(this.#counts, 2 * slot + 1);
    this.#times[2 * slot] = sentence.bannedAtMs;
    this.#times[2 * slot + 1] = sentence.expiresAtMs;
    this.#counts[2 * slot] = sentence.failures;
    this.#counts[2 * slot + 1] = sentence.banCount;
    (running ? this.running : this.lapsed).push(slot);
    if (sentence.expiresAtMs === Infinity) this.permanent++;
    this.#countSubnet(client, 1);
  }

  remove(slot: number): void {
    if (slot === NO_SLOT) return;
    if (this.endOf(slot) === Infinity) this.permanent--;
    this.#countSubnet(this.clientAt(slot), -1);
    this.running.remove(slot);
    this.lapsed.remove(slot);
    this.#table.unlink(slot);
    this.#table.release(slot);
  }

  #countSubnet(client: IpAddress, change: number): void {
    if (!(client instanceof Subnet)) return;
    const lengths = this.#subnets[client.version];
    const count = (lengths.get(client.length) ?? 0) + change;
    if (count > 0) lengths.set(client.length, count);
    else lengths.delete(client.length);
  }
}
