import type { TransportMeter, TransportReply, TransportSend } from "../http/transport.ts";
import { diagnose, diagnoseStatus, type Outcome } from "./diagnose.ts";
import { Journey, type Stage } from "./journey.ts";
import {
  drain,
  isFailure,
  type Scenario,
  type ScenarioContext,
  type ScenarioOutcome,
  statusOf,
} from "./scenario.ts";
import type { Tally } from "./tally.ts";

/** What to do for an arrival, and whose figures it counts in. */
export interface Work {
  scenario: Scenario;
  /** The same as `scenario`, for a plain request. It needs no context, and gives only a status. */
  plain?: TransportSend;
  part?: Tally;
}

/** Registered, because a script may import another copy of this package than the command's. */
const CALL: unique symbol = Symbol.for("keelson.load.call");

/** The call that a scenario was given `context` for, unless the context was made by hand. */
export function callOf(context: Partial<ScenarioContext>): Call | undefined {
  return (context as { [CALL]?: Call })[CALL];
}

/** Room for one call. It is reused with its callbacks, so a call allocates next to nothing. */
export class Call {
  readonly stage: Stage;
  /** Where a request of the call itself, outside any step, reports. */
  meter: TransportMeter;
  readonly #onEnd: (call: Call, nowMs: number) => void;
  #busy = false;
  #dueMs = 0;
  #sentMs = 0;
  #part: Tally | undefined;
  #journey: Journey | undefined;

  constructor(stage: Stage, onEnd: (call: Call, nowMs: number) => void) {
    this.stage = stage;
    this.meter = stage.recorder.meter;
    this.#onEnd = onEnd;
  }

  get journey(): Journey {
    return this.#journey ??= new Journey(this.stage, this.#sentMs - this.#dueMs);
  }

  start({ scenario, plain, part }: Work, iteration: number, dueMs: number, nowMs: number): void {
    const { signal, recorder } = this.stage;
    this.#busy = true;
    this.#dueMs = dueMs;
    this.#sentMs = nowMs;
    this.#part = part;
    this.#journey = undefined;
    this.meter = (part ?? recorder).meter;
    try {
      if (plain) return void plain(signal, this.meter).then(this.#answer, this.fail);
      const context = { signal, iteration, [CALL]: this };
      Promise.resolve(scenario(context)).then(this.#resolve, this.fail);
    } catch (error) {
      queueMicrotask(() => this.fail(error));
    }
  }

  /** How long the call, and each of its steps, has been under way. */
  waiting(nowMs: number): [part: Tally | undefined, ms: number][] {
    if (!this.#busy) return [];
    const ms = nowMs - this.#dueMs - (this.#journey?.thoughtMs(nowMs) ?? 0);
    const own: [Tally, number][] = this.#part ? [[this.#part, ms]] : [];
    return [[undefined, ms], ...own, ...this.#journey?.waiting() ?? []];
  }

  readonly fail = (error: unknown): void => {
    if (!this.#busy) return;
    const diagnosis = diagnose(error, this.stage.settings.hide);
    const step = this.#journey?.blame(error);
    // Steps beside one that failed go on to their own ends, but those of a call cut off cannot.
    const isCutOff = /^(deadline_exceeded|context_canceled)$/.test(diagnosis.category);
    if (isCutOff && step === undefined) this.#journey?.abandon(diagnosis);
    this.#end(
      step === undefined ? diagnosis : { ...diagnosis, cause: `${step}: ${diagnosis.cause}` },
    );
  };

  readonly #answer = ({ status }: TransportReply): void =>
    this.#end(status >= 400 ? diagnoseStatus(status) : status);

  readonly #resolve = (value: unknown): void => {
    let status = statusOf(value);
    let ownMs: unknown;
    if (typeof value === "object") {
      if (value instanceof Response) return void drain(value).then(this.#resolve, this.fail);
      ownMs = (value as ScenarioOutcome | null)?.durationMs;
    } else if (this.stage.settings.numberIsStatus) this.stage.recorder.tookForStatus(status);
    else status = 0;
    this.#end(isFailure(status, value) ? diagnoseStatus(status) : status, ownMs);
  };

  #end(outcome: Outcome, ownMs?: unknown): void {
    if (!this.#busy) return;
    this.#busy = false;
    const nowMs = this.stage.now();
    let endMs = nowMs;
    if (this.#journey !== undefined) {
      endMs -= this.#journey.thoughtMs(nowMs);
      if (this.#journey.hasRequests) {
        outcome = typeof outcome === "number" ? 0 : { ...outcome, status: 0 };
      }
    }
    const usable = typeof ownMs === "number" && ownMs > 0 && ownMs < 2 ** 40;
    const serviceMs = usable ? ownMs : endMs - this.#sentMs;
    const dueMs = this.#dueMs;
    this.stage.recorder.ended(dueMs, nowMs, endMs - dueMs, serviceMs, outcome, this.#part);
    this.#onEnd(this, nowMs);
  }
}

/** The calls of one lane. */
export class Calls {
  readonly all: Call[] = [];
  active = 0;
  readonly #free: Call[] = [];
  readonly #stage: Stage;
  readonly #onEnd: (call: Call, nowMs: number) => void;

  constructor(stage: Stage, onEnd: (nowMs: number) => void) {
    this.#stage = stage;
    this.#onEnd = (call, nowMs) => {
      this.#free.push(call);
      this.active--;
      onEnd(nowMs);
    };
  }

  send(work: Work, iteration: number, dueMs: number, nowMs: number, queued: boolean): void {
    let call = this.#free.pop();
    if (call === undefined) this.all.push(call = new Call(this.#stage, this.#onEnd));
    this.active++;
    this.#stage.recorder.sent(dueMs, nowMs, queued);
    call.start(work, iteration, dueMs, nowMs);
  }
}

/** Decides when the calls of a lane are made. */
export interface Driver {
  readonly calls: Calls;
  /** Whether there is more to send. */
  readonly sending: boolean;
  start(): void;
  /** Sends no more. */
  stop(): void;
}

/** Chooses the work for an arrival by its number alone, so that shards agree. */
export type Picker = (iteration: number) => Work;

/** How long sending may keep timers, and with them I/O and signals, waiting. */
export const TURN_MS = 50;
