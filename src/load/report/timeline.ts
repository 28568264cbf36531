import { Histogram } from "../../histogram/mod.ts";
import type { LoadReport, TimelinePoint } from "./report.ts";

export interface Stretch {
  scheduled: number;
  dropped: number;
  total: number;
  failed: number;
  histogram: Histogram;
}

const MAX_POINTS = 240;

function emptyStretch(): Stretch {
  return { scheduled: 0, dropped: 0, total: 0, failed: 0, histogram: new Histogram({ digits: 2 }) };
}

export function addStretch(into: Stretch, from: Stretch): void {
  into.scheduled += from.scheduled;
  into.dropped += from.dropped;
  into.total += from.total;
  into.failed += from.failed;
  into.histogram.merge(from.histogram);
}

/** A run over time, in constant memory: when it is full, neighbouring stretches are joined. */
export class Timeline {
  #intervalMs: number;
  #stretches: Stretch[] = [];

  constructor(intervalMs: number) {
    this.#intervalMs = intervalMs;
  }

  /** The stretch that holds this moment. */
  at(elapsedMs: number): Stretch {
    while (elapsedMs >= this.#intervalMs * MAX_POINTS) this.#halve();
    const index = Math.floor(elapsedMs / this.#intervalMs);
    while (this.#stretches.length <= index) this.#stretches.push(emptyStretch());
    return this.#stretches[index];
  }

  /** Ends the timeline at `durationMs`, and writes it down. */
  async close(durationMs: number, withHistograms: boolean): Promise<LoadReport["timeline"]> {
    this.at(durationMs);
    const stretches = this.#stretches;
    // A sliver at the end would show a wild rate, so it joins the stretch before.
    const length = Math.max(Math.round(durationMs / this.#intervalMs), 1);
    for (const sliver of stretches.splice(length)) addStretch(stretches[length - 1], sliver);

    const points: TimelinePoint[] = [];
    for (const { histogram, ...counts } of stretches) {
      const [p50_ms, p99_ms, max_ms] = histogram.percentiles([50, 99, 100])
        .map((micros) => Math.min(micros, histogram.max) / 1000);
      const encoded = withHistograms && { histogram: await histogram.encode() };
      points.push({ ...counts, p50_ms, p99_ms, max_ms, ...encoded });
    }
    return { interval_ms: this.#intervalMs, points };
  }

  #halve(): void {
    this.#intervalMs *= 2;
    this.#stretches = this.#stretches.filter((stretch, at, all) => {
      if (at % 2 === 1) addStretch(all[at - 1], stretch);
      return at % 2 === 0;
    });
  }
}
