// Versioned updates that arrive late and repeated, through an arbiter and through a mutex per key.
// Both skip an update that is no newer than the stored one, and both must end on the same state.
import { deepStrictEqual } from "node:assert";
import { Mutex } from "async-mutex";
import { Arbiter } from "../src/arbiter/mod.ts";
import { Random } from "../src/core/mod.ts";
import { compare, report } from "./support/compare.ts";

interface Update {
  id: number;
  version: number;
}
type Write = () => Promise<unknown>;
/** Sends one update, and says whether it was written. */
type Send = (update: Update) => Promise<boolean>;
type Guard = (stored: number[], write: Write) => Send;

const KEYS = 20;
const VERSIONS = 50;
const STALE = new Error("stale");

/** Each version once, a third of them twice, and each up to four versions late. */
function workload(): Update[] {
  const random = new Random(1);
  const timed = [];
  for (let id = 0; id < KEYS; id++) {
    for (let version = 1; version <= VERSIONS; version++) {
      const copies = random.float() < 1 / 3 ? 2 : 1;
      for (let copy = 0; copy < copies; copy++) {
        timed.push({ at: version + 4 * random.float(), update: { id, version } });
      }
    }
  }
  return timed.sort((a, b) => a.at - b.at).map(({ update }) => update);
}

const arbitrated: Guard = (stored, write) => {
  const arbiter = new Arbiter<Update>({
    key: ({ id }) => id,
    valid: ({ id, version }) => version > stored[id] || STALE,
    supersedes: (update, other) => update.version > other.version || STALE,
    finalize: ({ id, version }) => stored[id] = version,
  });
  return (update) => arbiter.run(update, write).then(() => true, () => false);
};

const locked: Guard = (stored, write) => {
  const mutexes = stored.map(() => new Mutex());
  return ({ id, version }) =>
    mutexes[id].runExclusive(async () => {
      if (version <= stored[id]) return false;
      await write();
      stored[id] = version;
      return true;
    });
};

const updates = workload();
const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** Sends the updates at one version a millisecond for each key, to writes that take `writeMs`. */
async function paced(guard: Guard, writeMs: number) {
  const stored = Array<number>(KEYS).fill(0);
  const send = guard(stored, () => sleep(writeMs));
  const startMs = performance.now();
  const calls: Promise<boolean>[] = [];
  let waitedMs = 0;
  for (const [index, update] of updates.entries()) {
    const dueMs = startMs + index / updates.length * VERSIONS;
    while (performance.now() < dueMs) await sleep(1);
    const sentMs = performance.now();
    calls.push(send(update).finally(() => waitedMs += performance.now() - sentMs));
  }
  const writes = (await Promise.all(calls)).filter(Boolean).length;
  deepStrictEqual(stored, Array(KEYS).fill(VERSIONS));
  return { totalMs: performance.now() - startMs, meanMs: waitedMs / updates.length, writes };
}

for (const writeMs of [2, 10]) {
  const rounds = [];
  for (let round = 0; round < 5; round++) {
    rounds.push({ ours: await paced(arbitrated, writeMs), peer: await paced(locked, writeMs) });
  }
  console.log(`${updates.length} stale and duplicate updates, writes of ${writeMs} ms`);
  const figures = { totalMs: "time to drain, ms", meanMs: "mean latency, ms", writes: "writes" };
  for (const [field, label] of Object.entries(figures) as [keyof typeof figures, string][]) {
    const [ours, peer] = (["ours", "peer"] as const)
      .map((side) => rounds.map((round) => round[side][field]).sort((a, b) => a - b)[2]);
    report(
      label,
      ours.toFixed(1),
      `async-mutex: ${peer.toFixed(1)}, ${(peer / ours).toFixed(2)}x as much`,
    );
  }
}

async function free(guard: Guard, together: boolean): Promise<number[]> {
  const stored = Array<number>(KEYS).fill(0);
  const send = guard(stored, () => Promise.resolve());
  if (together) await Promise.all(updates.map(send));
  else for (const update of updates) await send(update);
  return stored;
}

for (const together of [true, false]) {
  await compare({
    name: `the same updates, writes that cost nothing, ${together ? "all at once" : "one by one"}`,
    operations: updates.length,
    ours: () => free(arbitrated, together),
    peers: { "async-mutex": () => free(locked, together) },
  });
}
