import type { Random } from "../../core/mod.ts";
import { encodeHex, type Patch } from "../../internal/mod.ts";
import { type Actor, builtin } from "../environment/actor.ts";
import { type StandIn, standIn } from "./owner.ts";

export function seededBytes(random: Random, length: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array(length).map(() => random.uint32() >>> 24);
}

export function seededUuid(random: Random): string {
  const bytes = seededBytes(random, 16);
  bytes[6] = bytes[6] & 0x0f | 0x40;
  bytes[8] = bytes[8] & 0x3f | 0x80;
  return encodeHex(bytes).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** Code that outlives its run gets real randomness, whatever it has kept hold of. */
// deno-lint-ignore no-explicit-any
function seeded(draw: (random: Random, args: any[], real: () => any) => unknown): StandIn {
  return ({ scene, task, engine }: Actor, args, real) =>
    scene.ended ? real() : draw(task.random(engine ? "engine" : "globals"), args, real);
}

function fill<View extends ArrayBufferView | ArrayBuffer>(
  random: Random,
  target: View,
  offset = 0,
  size?: number,
): View {
  const bytes = ArrayBuffer.isView(target)
    ? new Uint8Array(target.buffer, target.byteOffset, target.byteLength)
    : new Uint8Array(target);
  const unit = (target as Partial<Uint8Array>).BYTES_PER_ELEMENT ?? 1;
  const length = size === undefined ? bytes.length - offset * unit : size * unit;
  bytes.set(seededBytes(random, length), offset * unit);
  return target;
}

/** Node's functions answer through a callback if their last argument is one. */
function answer(value: unknown, callback: unknown): unknown {
  if (typeof callback !== "function") return value;
  queueMicrotask(() => callback(null, value));
}

export function patchRandom(patch: Patch): void {
  // The real function goes first, to refuse what it would refuse.
  const getRandomValues = seeded((random, _, real) => fill(random, real()));
  const randomUUID = seeded(seededUuid);
  const node = builtin<{ randomBytes(size: number): Uint8Array }>("crypto");
  const allocate = node?.randomBytes;
  standIn(patch, Math, { random: seeded((random) => random.float()) });
  standIn(patch, crypto, { getRandomValues, randomUUID });
  standIn(patch, node, {
    randomUUID,
    randomBytes: seeded((random, [size, done]) => answer(fill(random, allocate!(size)), done)),
    randomFillSync: seeded((random, [, offset, size], real) => fill(random, real(), offset, size)),
    randomInt: seeded((random, args) => {
      const [min, max] = typeof args[1] === "number" ? args : [0, args[0]];
      return answer(random.int(min, max - 1), args.at(-1));
    }),
  });
}
