import { Histogram } from "../../histogram/mod.ts";
import type { LoadProgress, OperationProgress } from "../../load/mod.ts";
import type { ShardProgress } from "./thread.ts";

function total<Item>(items: readonly Item[], pick: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + pick(item), 0);
}

function countsOf(items: readonly Omit<OperationProgress, "name" | "latency">[]) {
  return {
    total: total(items, (item) => item.total),
    failed: total(items, (item) => item.failed),
    dropped: total(items, (item) => item.dropped),
  };
}

function addUp(entries: [string, number][]): [string, number][] {
  return Array.from(
    Map.groupBy(entries, ([key]) => key),
    ([key, same]) => [key, total(same, ([, count]) => count)],
  );
}

/** Joins the seconds of several shards into those of one run. */
export class JoinedProgress {
  readonly #waiting: ShardProgress[][];
  readonly #latest: (ShardProgress | undefined)[] = [];
  readonly #ended = new Set<number>();
  readonly #show: (progress: LoadProgress) => unknown;
  /** Settles when all that is whole so far has been shown. */
  shown: Promise<unknown> = Promise.resolve();

  constructor(shards: number, show: (progress: LoadProgress) => unknown) {
    this.#waiting = Array.from({ length: shards }, () => []);
    this.#show = show;
  }

  /** Takes a shard's next second, or `undefined` when it has no more. */
  add(shard: number, progress: ShardProgress | undefined): void {
    if (progress) this.#waiting[shard].push(progress);
    else this.#ended.add(shard);
    const isWhole = (): boolean =>
      this.#waiting.some(({ length }) => length > 0) &&
      this.#waiting.every(({ length }, at) => length > 0 || this.#ended.has(at));
    while (isWhole()) {
      const seconds = this.#waiting.map((queue) => queue.shift());
      seconds.forEach((second, at) => this.#latest[at] = second ?? this.#latest[at]);
      const [now, soFar] = [seconds, this.#latest].map((all) =>
        all.filter((one) => one !== undefined)
      );
      this.shown = this.shown.then(async () => this.#show(await join(now, soFar)));
    }
  }
}

async function join(now: ShardProgress[], soFar: ShardProgress[]): Promise<LoadProgress> {
  const histogram = new Histogram();
  for (const second of now) histogram.merge(await Histogram.decode(second.histogram));
  const parts = Map.groupBy(soFar.flatMap(({ operations }) => operations), ({ name }) => name);
  const causes = soFar.flatMap(({ causes = [] }) =>
    causes.map(({ message, count }): [string, number] => [message, count])
  );
  return {
    ...now.reduce((longest, second) => second.elapsedMs > longest.elapsedMs ? second : longest),
    ...countsOf(soFar),
    histogram,
    active: total(now, ({ active }) => active),
    // While it runs, a part shows the latency of its slowest shard.
    operations: Array.from(parts.values(), (same) => ({
      ...same.reduce((slowest, part) =>
        part.latency.p99_ms > slowest.latency.p99_ms ? part : slowest
      ),
      ...countsOf(same),
    })),
    statuses: Object.fromEntries(
      addUp(soFar.flatMap(({ statuses = {} }) => Object.entries(statuses))),
    ),
    causes: addUp(causes).sort((a, b) => b[1] - a[1]).map(([message, count]) => ({
      message,
      count,
    })),
  };
}
