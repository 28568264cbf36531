import { type Clock, type Duration, parseDuration, Random, systemClock } from "../../core/mod.ts";
import { checkNumber, checkOptions } from "../../internal/mod.ts";
import { InjectedError } from "../../resilience/mod.ts";

/** How often an {@linkcode Injector} strikes. */
export interface InjectorRates {
  /** The share of `maybeError` calls that throw, from 0 to 1. Default: 0.05. */
  errorRate?: number;
  /** The share of `maybeSlow` calls that wait, from 0 to 1. Default: 0.05. */
  slowRate?: number;
  /** The bound that every wait stays under. Default: `"1s"`. */
  slowMax?: Duration;
}

/** Options for {@linkcode Injector}. */
export interface InjectorOptions extends InjectorRates {
  /** The source of time. */
  clock?: Clock;
  /** Picks the calls that are hit. */
  random?: Random;
}

/** Makes a stand-in dependency fail and stall, at the places where you ask it to. */
export class Injector {
  /** Set it to false for calm, as when checking that the system recovers. */
  enabled = true;
  readonly #clock: Clock;
  readonly #random: Random;
  readonly #errorRate: number;
  readonly #slowRate: number;
  readonly #slowMaxMs: number;

  /** Makes an injector. A simulation brings its own. */
  constructor(options: InjectorOptions = {}) {
    checkOptions("Injector", options, ["errorRate", "slowRate", "slowMax", "clock", "random"]);
    const { errorRate = 0.05, slowRate = 0.05, slowMax = "1s" } = options;
    this.#clock = options.clock ?? systemClock;
    this.#random = options.random ?? new Random();
    this.#errorRate = checkNumber("errorRate", errorRate, { min: 0, max: 1 });
    this.#slowRate = checkNumber("slowRate", slowRate, { min: 0, max: 1 });
    this.#slowMaxMs = parseDuration(slowMax, "slowMax");
  }

  /** Sometimes throws one of `errors` or, without any, an `InjectedError`. */
  maybeError(...errors: unknown[]): void {
    if (!this.enabled || !this.#random.chance(this.#errorRate)) return;
    throw errors.length > 0 ? this.#random.pick(errors) : new InjectedError();
  }

  /** Sometimes sleeps. */
  async maybeSlow(options: { signal?: AbortSignal } = {}): Promise<void> {
    if (!this.enabled || !this.#random.chance(this.#slowRate)) return;
    await this.#clock.sleep(this.#random.float() * this.#slowMaxMs, options);
  }
}
