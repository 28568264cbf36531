import { Heap } from "../../internal/mod.ts";
import { type Entry, runsFirst } from "./entry.ts";

const LEVELS = ["name", "queue", "concurrencyKey"] as const;

/** Whether jobs that share this one's name, queue or key may start. */
export type Gates = Record<typeof LEVELS[number], (entry: Entry) => boolean>;

const headOf = (item: Lanes | Entry): Entry => item instanceof Lanes ? item.head! : item;
const leads = (a: Lanes | Entry, b: Lanes | Entry): boolean => runsFirst(headOf(a), headOf(b));

/**
 * Waiting jobs, in heaps within heaps: by name, then queue, then key. A whole branch that may not
 * start is passed over in one step, and a thousand that may cost no more than their logarithm.
 */
export class Lanes {
  heapIndex = -1;
  /** The job that would run first. */
  head: Entry | undefined;
  readonly #depth: number;
  readonly #heap = new Heap<Lanes | Entry>(leads);
  #branches: Map<string, Lanes> | undefined;

  constructor(depth = 0) {
    this.#depth = depth;
  }

  /** Adds a job, or takes it out. */
  change(how: "push" | "remove", entry: Entry): void {
    if (this.#depth === LEVELS.length) this.#heap[how](entry);
    else {
      const label = entry[LEVELS[this.#depth]];
      const branches = this.#branches ??= new Map();
      const branch: Lanes = branches.get(label) ?? new Lanes(this.#depth + 1);
      const before = branch.head;
      branch.change(how, entry);
      if (branch.head === before) return;
      this.#heap.remove(branch);
      if (branch.head) this.#heap.push(branch);
      else branches.delete(label);
      if (!before) branches.set(label, branch);
    }
    const top = this.#heap.peek();
    this.head = top && headOf(top);
  }

  /** The job that runs first, of those that pass every gate. */
  first(gates: Gates): Entry | undefined {
    if (this.#depth === LEVELS.length) return this.head;
    const passed: Lanes[] = [];
    let best: Entry | undefined;
    for (let top; (top = this.#heap.peek() as Lanes) && (!best || runsFirst(top.head!, best));) {
      const found = gates[LEVELS[this.#depth]](top.head!) ? top.first(gates) : undefined;
      if (found && (!best || runsFirst(found, best))) best = found;
      if (found === top.head) break;
      this.#heap.remove(top);
      passed.push(top);
    }
    for (const branch of passed) this.#heap.push(branch);
    return best;
  }
}
