import type { Traffic } from "../http/traffic.ts";
import type { TransportMeter } from "../http/transport.ts";
import { diagnose, type Outcome } from "./diagnose.ts";
import type { Recorder } from "./recorder.ts";
import { statusOf } from "./scenario.ts";
import type { Settings } from "./settings.ts";
import { type Tally, toMicros } from "./tally.ts";

/** What the calls of one run have in common. */
export interface Stage {
  settings: Settings;
  recorder: Recorder;
  traffic: Traffic;
  /** Aborts when the run gives up on the calls in flight. */
  signal: AbortSignal;
  /** Milliseconds since the start of the run. */
  now(): number;
}

interface OpenStep {
  tally: Tally;
  isRequest: boolean;
  /** On the journey's own clock, which stands still while it thinks. */
  startMs: number;
}

/** The steps and the pauses of one call. */
export class Journey {
  /** Whether it has sent a request, whose status then stands in for the call's own. */
  hasRequests = false;
  readonly #stage: Stage;
  readonly #open = new Set<OpenStep>();
  /** How late the call began. The first step carries that, so a stall shows in a step too. */
  #lateMs: number;
  #thoughtMs = 0;
  #thinkers = 0;
  #thinkingSinceMs = 0;
  #failed: { error: unknown; name: string } | undefined;

  constructor(stage: Stage, lateMs: number) {
    this.#stage = stage;
    this.#lateMs = lateMs;
  }

  /** How long it has spent thinking. */
  thoughtMs(nowMs: number): number {
    return this.#thoughtMs + (this.#thinkers > 0 ? nowMs - this.#thinkingSinceMs : 0);
  }

  /** Times `work`, which fails by throwing, under `name`. */
  async step<Value>(
    name: string,
    isRequest: boolean,
    work: (meter: TransportMeter) => Value | PromiseLike<Value>,
  ): Promise<Value> {
    const tally = this.#stage.recorder.step(name);
    const step = { tally, isRequest, startMs: this.#now() - this.#lateMs };
    this.#lateMs = 0;
    this.hasRequests ||= isRequest;
    this.#open.add(step);
    try {
      const value = await work(tally.meter);
      this.#end(step, isRequest ? statusOf(value) : 0);
      return value;
    } catch (error) {
      if (!this.#failed || this.#failed.error !== error) this.#failed = { error, name: tally.name };
      this.#end(step, diagnose(error, this.#stage.settings.hide));
      throw error;
    }
  }

  async think(ms: number, signal: AbortSignal): Promise<void> {
    const { now, settings } = this.#stage;
    if (settings.dryRun) return;
    if (this.#thinkers++ === 0) this.#thinkingSinceMs = now();
    try {
      await settings.clock.sleep(ms, { signal });
    } finally {
      if (--this.#thinkers === 0) this.#thoughtMs += now() - this.#thinkingSinceMs;
    }
  }

  /** The name of the step that threw `error`, if one did. */
  blame(error: unknown): string | undefined {
    return this.#failed && this.#failed.error === error ? this.#failed.name : undefined;
  }

  /** The steps under way, and how long each has taken so far. */
  waiting(): [Tally, number][] {
    return Array.from(this.#open, ({ tally, startMs }) => [tally, this.#now() - startMs]);
  }

  /** Ends the steps that are still under way when their call is cut off. */
  abandon(outcome: Outcome): void {
    for (const step of this.#open) this.#end(step, outcome);
  }

  #now(): number {
    const nowMs = this.#stage.now();
    return nowMs - this.thoughtMs(nowMs);
  }

  #end(step: OpenStep, outcome: Outcome): void {
    if (!this.#open.delete(step)) return;
    if (typeof outcome !== "number" && outcome.starved) return void step.tally.dropped++;
    step.tally.add(toMicros(this.#now() - step.startMs), outcome);
    if (step.isRequest) this.#stage.recorder.countStatus(outcome);
  }
}
