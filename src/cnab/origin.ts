// Ties what parseCnab gives to the bytes that it was read from, so that a writer can keep them.
// The tie is a private field: no comparison, copy or JSON sees it.
import { concatBytes } from "../internal/mod.ts";
import type { RecordDeclarations } from "./declarations.ts";
import type { CnabOptions } from "./reading/session.ts";
import type { CnabInput } from "./reading/source.ts";

/** A file as it arrived, and how it was read. */
export interface Origin {
  /** `undefined` if the caller has since filled its buffer with something else. */
  bytes(): Uint8Array<ArrayBuffer> | undefined;
  options: CnabOptions<RecordDeclarations>;
}

/** What a part of a file came from. A batch has the lines of its header and trailer. */
export interface Tie {
  origin: Origin;
  header?: number;
  trailer?: number;
}

/** Copying more than this would slow the reading down, so a larger buffer is only borrowed. */
const MAX_COPIED = 128 * 1024;
const SAMPLES = 4096;

function fingerprint(bytes: Uint8Array): number {
  let hash = bytes.length;
  const step = Math.floor(bytes.length / SAMPLES) | 1;
  for (let at = 0; at < bytes.length; at += step) hash = Math.imul(hash, 31) + bytes[at] | 0;
  return hash;
}

/** How to have an input's bytes again. Where there is `kept`, the reading must fill it. */
export function keeperOf(input: CnabInput): Pick<Origin, "bytes"> & { kept?: Uint8Array[] } {
  if (typeof input === "string") return { bytes: () => new TextEncoder().encode(input) };
  const whole = input instanceof ArrayBuffer ? new Uint8Array(input) : input;
  if (whole instanceof Uint8Array && whole.length > MAX_COPIED) {
    const asRead = fingerprint(whole);
    return { bytes: () => fingerprint(whole) === asRead ? new Uint8Array(whole) : undefined };
  }
  const kept: Uint8Array[] = [];
  return { kept, bytes: () => concatBytes(kept) };
}

/** A constructor that returns an object makes a subclass add its fields to that object. */
class Existing {
  constructor(target: object) {
    return target;
  }
}

class Tied extends Existing {
  readonly #tie: Tie;

  constructor(target: object, tie: Tie) {
    super(target);
    this.#tie = tie;
  }

  static tieOf(target: unknown): Tie | undefined {
    return typeof target === "object" && target !== null && #tie in target
      ? target.#tie
      : undefined;
  }
}

export function tieTo(tie: Tie, target: object): void {
  new Tied(target, tie);
}

export function tieOf(target: unknown): Tie | undefined {
  return Tied.tieOf(target);
}
