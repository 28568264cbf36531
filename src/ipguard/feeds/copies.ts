// The last good copy of each feed, under "ipguard:feed:" in the store.
//   <name>                 the format's version, where the copy came from, when, and its digest
//   <name>:<digest>:<n>    the saved set as base64, in parts that every store can hold
// The parts are written first, so a reader finds the old copy or the new, and never a mixture.
import { CidrSet } from "../../cidr/mod.ts";
import { hasCode, KeelsonError } from "../../core/mod.ts";
import {
  checkInteger,
  checkNumber,
  checkText,
  decodeBase64,
  describeValue,
  encodeBase64,
} from "../../internal/mod.ts";
import type { Policy } from "../../resilience/mod.ts";
import type { Store } from "../../store/mod.ts";
import type { Validators } from "./download.ts";

const VERSION = 1;
const PART_LENGTH = 256 * 1024;
const MAX_PARTS = 4096;

/** All that is known of a copy but its addresses. */
export interface Label extends Validators {
  origin: string;
  digest: string;
  entries: number;
  updatedAtMs: number;
  checkedAtMs: number;
}

export interface StoredLabel extends Label {
  version: number;
  parts: number;
}

export class Copies {
  readonly #store: Store;
  readonly #limit: Policy;

  constructor(store: Store, limit: Policy) {
    this.#store = store.scope("ipguard:feed:");
    this.#limit = limit;
  }

  /** Throws `STORE_UNREADABLE` for what a later release wrote, which is not ours to replace. */
  async label(name: string): Promise<StoredLabel | undefined> {
    const label = await this.#get(name) as StoredLabel | null | undefined;
    if (label && label.version > VERSION) {
      const message = `it has version ${
        describeValue(label.version)
      }, and this release reads ${VERSION}`;
      throw new KeelsonError("STORE_UNREADABLE", message);
    }
    try {
      checkText("digest", label!.digest);
      checkInteger("parts", label!.parts, { min: 1, max: MAX_PARTS });
      for (const key of ["entries", "updatedAtMs", "checkedAtMs"] as const) {
        checkNumber(key, label![key]);
      }
      return label!;
    } catch {
      return undefined;
    }
  }

  /** The copy's addresses, or `undefined` if a part is missing or damaged. */
  async set(name: string, label: StoredLabel): Promise<CidrSet | undefined> {
    const parts = await Promise.all(keysOf(name, label).map((key) => this.#get(key)));
    try {
      return CidrSet.fromBytes(decodeBase64(parts.join("")));
    } catch {
      return undefined;
    }
  }

  /** Replaces `stored`. Its parts are kept if they are of the same set and known to be whole. */
  async save(
    name: string,
    label: Label,
    set: CidrSet,
    stored: StoredLabel | undefined,
    isWhole: boolean,
  ): Promise<void> {
    const isSame = stored?.digest === label.digest;
    const text = isSame && isWhole ? undefined : encodeBase64(set.toBytes());
    const parts = text === undefined ? stored!.parts : Math.ceil(text.length / PART_LENGTH);
    const next = { ...label, version: VERSION, parts };
    for (const [at, key] of text === undefined ? [] : keysOf(name, next).entries()) {
      const part = text!.slice(at * PART_LENGTH, (at + 1) * PART_LENGTH);
      await this.#limit.run(() => this.#store.set(key, part));
    }
    await this.#limit.run(() => this.#store.set(name, next));
    for (const key of stored && !isSame ? keysOf(name, stored) : []) {
      await this.#limit.run(() => this.#store.delete(key));
    }
  }

  /** A value that is not JSON counts as absent, and so is written anew. */
  async #get(key: string): Promise<unknown> {
    try {
      return await this.#limit.run(() => this.#store.get(key));
    } catch (error) {
      if (!hasCode(error, "STORE_CORRUPT")) throw error;
    }
  }
}

function keysOf(name: string, { digest, parts }: StoredLabel): string[] {
  return Array.from({ length: parts }, (_, at) => `${name}:${digest}:${at}`);
}
