import { Histogram } from "../../histogram/mod.ts";
import type { TransportMeter } from "../http/transport.ts";
import { Causes } from "../report/causes.ts";
import type { PartReport } from "../report/report.ts";
import { addCount, distributionOf, type NetworkTotals, type PartTotals } from "../report/totals.ts";
import type { Outcome } from "./diagnose.ts";

export function toMicros(ms: number): number {
  return ms > 0 ? Math.round(ms * 1000) : 0;
}

/** What transports report of the requests of a run, or of one part of it. */
export class Meter implements TransportMeter {
  #requests = 0;
  #resent = 0;
  #bytesSent = 0;
  #bytesReceived = 0;
  readonly #connect = new Histogram();
  readonly #firstByte = new Histogram();

  sent(bytes: number, again: boolean): void {
    this.#bytesSent += bytes;
    if (again) this.#resent++;
    else this.#requests++;
  }

  received(bytes: number): void {
    this.#bytesReceived += bytes;
  }

  connected(ms: number): void {
    this.#connect.record(toMicros(ms));
  }

  answered(ms: number): void {
    this.#firstByte.record(toMicros(ms));
  }

  totals(): NetworkTotals | undefined {
    if (this.#requests === 0) return undefined;
    return {
      requests: this.#requests,
      resent: this.#resent,
      bytesSent: this.#bytesSent,
      bytesReceived: this.#bytesReceived,
      connect: distributionOf(this.#connect),
      firstByte: distributionOf(this.#firstByte),
    };
  }
}

/** The running figures of one target, step or operation. */
export class Tally {
  dropped = 0;
  readonly meter: Meter = new Meter();
  /** The service time of successes. */
  readonly timing: Histogram = new Histogram();
  readonly #successes = new Histogram();
  readonly #failures = new Histogram();
  readonly #statuses = new Map<number, number>();
  readonly #causes = new Causes();

  constructor(readonly name: string, readonly kind: PartReport["kind"]) {}

  add(latencyMicros: number, outcome: Outcome): void {
    const ok = typeof outcome === "number";
    const status = ok ? outcome : outcome.status;
    if (status !== 0) addCount(this.#statuses, status);
    (ok ? this.#successes : this.#failures).record(latencyMicros);
    if (!ok) this.#causes.add(outcome.cause);
  }

  totals(): PartTotals {
    const latency = this.#successes.clone().merge(this.#failures);
    return {
      name: this.name,
      kind: this.kind,
      counts: { total: latency.count, failed: this.#failures.count, dropped: this.dropped },
      latency: distributionOf(latency),
      successLatency: distributionOf(this.#successes),
      statuses: this.#statuses,
      causes: this.#causes,
      network: this.meter.totals(),
    };
  }
}
