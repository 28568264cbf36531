import { JobQueue } from "../../src/jobs/mod.ts";
import { eventually } from "../support/processes.ts";

/** A migrated queue that retries at once, and polls often where nothing notifies it. */
export async function queueOn(store, handlers, options) {
  const usual = { retry: { delay: 0 }, pollInterval: 50 };
  const queue = new JobQueue({ store, handlers, ...usual, ...options });
  await queue.migrate();
  return queue;
}

export const untilAborted = (signal) =>
  new Promise((resolve) => signal.addEventListener("abort", resolve));

export const untilState = (queue, id, state) =>
  eventually(async () => {
    const job = await queue.get(id);
    return job.state === state && job;
  }, `job ${id} to be ${state}`);

/** A round trip through the store's own interface, with which a test plays a worker. */
export const TURN = { outcomes: [], renew: [], names: [], takeSuspect: true, leaseMs: 60_000 };

/** Claims a job as a worker that then falls silent, and waits for its lease to run out. */
export async function claimAndVanish(store, queue, names) {
  const { claimed } = await store.exchange({ ...TURN, names, leaseMs: 20, wanted: 1 });
  await untilState(queue, claimed[0].id, "waiting");
  return claimed;
}

/** A handler that runs until the test lets it go. `running` lists the payloads that are in it. */
export function gate() {
  const waiting = new Map();
  let open = false;
  const pass = (payload) => (waiting.get(payload)(), waiting.delete(payload));
  return {
    run: (payload) => open || new Promise((resolve) => waiting.set(payload, resolve)),
    get running() {
      return [...waiting.keys()].sort();
    },
    holds: (count) => eventually(() => waiting.size >= count, `${count} running jobs`),
    pass,
    open() {
      open = true;
      for (const payload of waiting.keys()) pass(payload);
    },
  };
}
