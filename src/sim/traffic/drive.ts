import {
  hasCode,
  KeelsonError,
  parseDuration,
  Random,
  SimulatedClock,
  TimeoutError,
  type Timer,
} from "../../core/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkOptions,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import { requests, type TrafficPhase, type TrafficRequest } from "../../loadgen/mod.ts";
import { textOf } from "../network/body.ts";
import { Digest } from "../data/digest.ts";
import type {
  DriveArrival,
  DriveOptions,
  DriveReport,
  DriveRequest,
  DriveResult,
} from "./drive-types.ts";
import { type Answer, answer, type FetchHandler, toServer } from "../network/handler.ts";
import { checkSimulatedClock, SimulatedNetwork } from "../network/network.ts";
import { toOutgoing } from "../network/outgoing.ts";
import { count, type DriveTally, emptyTally } from "./tally.ts";

type Reply = Partial<Pick<DriveResult, "status" | "headers" | "text" | "error">>;
/** Throws at once for a request that is not valid, and rejects when no response comes. */
type Send = (request: DriveRequest, client: AbortController) => Promise<Reply>;

const OPTIONS = [
  "clock",
  "seed",
  "random",
  "request",
  "onResult",
  "timeout",
  "maxInFlight",
  "env",
] as const;

function absolute(url: string): string {
  return url.startsWith("/") ? `http://localhost${url}` : url;
}

function senderTo(
  target: FetchHandler | SimulatedNetwork,
  clock: SimulatedClock,
  env?: object,
): Send {
  async function read({ response, error }: Answer, client: AbortController): Promise<Reply> {
    const { status, headers } = response;
    return { status, headers, text: await textOf(clock, response, client), error };
  }
  if (target instanceof SimulatedNetwork) {
    if (target.clock !== clock) throw new TypeError("clock must be the network's own");
    if (env !== undefined) throw new TypeError("env belongs in the options of the network's route");
    return (request, client) =>
      target.fetch(new URL(absolute(request.url)), { ...request, signal: client.signal })
        .then((response) => read({ response }, client));
  }
  const server = toServer(target, env);
  return (request, client) => {
    const outgoing = toOutgoing(absolute(request.url), request);
    return Promise.resolve(outgoing.body)
      .then((body) => answer(server, outgoing, body, client, clock))
      .then((answered) => read(answered, client));
  };
}

/** Sends each arrival on time, whatever became of those before it. */
class Driver<Sent extends DriveRequest> {
  readonly #clock: SimulatedClock;
  readonly #send: Send;
  readonly #request: NonNullable<DriveOptions<Sent>["request"]>;
  readonly #onResult: NonNullable<DriveOptions<Sent>["onResult"]>;
  readonly #timeoutMs: number;
  readonly #maxInFlight: number;
  readonly #random: Random;
  readonly #traffic: Generator<TrafficRequest, void>;
  readonly #phaseEndsMs: number[];
  readonly #originMs: number;
  readonly #digest = new Digest();
  readonly #total = emptyTally();
  readonly #phases: DriveTally[];
  readonly #done = Promise.withResolvers<void>();
  #timer: Timer | undefined;
  #state: "sending" | "draining" | "stopped" = "sending";
  #sent = 0;
  #phase = 0;
  #inFlight = 0;
  #peakInFlight = 0;

  constructor(
    target: FetchHandler | SimulatedNetwork,
    phases: readonly TrafficPhase[],
    options: DriveOptions<Sent>,
  ) {
    const { seed, random, timeout = "30s", maxInFlight = 100_000 } = options;
    if (seed !== undefined && random !== undefined) {
      throw new TypeError("drive takes a seed or a random, not both");
    }
    this.#clock = checkSimulatedClock(
      options.clock ?? (target instanceof SimulatedNetwork ? target.clock : new SimulatedClock()),
    );
    this.#send = senderTo(target, this.#clock, options.env);
    this.#request = checkFunction("request", options.request ?? (() => ({ url: "/" } as Sent)));
    this.#onResult = checkFunction("onResult", options.onResult ?? (() => {}));
    this.#timeoutMs = parsePositiveDuration(timeout, "timeout");
    this.#maxInFlight = checkInteger("maxInFlight", maxInFlight, { min: 1 });
    this.#random = random?.fork() ?? new Random(seed);
    this.#traffic = requests(phases, { seed: this.#random.seed });
    let endMs = 0;
    this.#phaseEndsMs = phases.map(({ duration }) => endMs += parseDuration(duration));
    this.#phases = phases.map(emptyTally);
    this.#originMs = this.#clock.monotonic();
  }

  async run(): Promise<DriveReport> {
    this.#scheduleNext(this.#random.fork());
    try {
      // Every request has a deadline, so the run needs no limit of its own.
      await this.#clock.run(this.#done.promise, { limit: Number.MAX_SAFE_INTEGER });
    } finally {
      this.#state = "stopped";
      this.#timer?.cancel();
      this.#traffic.return();
    }
    return {
      ...this.#total,
      seed: this.#random.seed,
      phases: this.#phases,
      peakInFlight: this.#peakInFlight,
      elapsedMs: this.#clock.monotonic() - this.#originMs,
      digest: this.#digest.hex(),
    };
  }

  #scheduleNext(choices: Random): void {
    const { value: next } = this.#traffic.next();
    const dueMs = this.#originMs + (next ? next.startMs : this.#phaseEndsMs.at(-1)!);
    this.#timer = this.#clock.after(Math.max(dueMs - this.#clock.monotonic(), 0), () => {
      if (!next) {
        this.#state = "draining";
        return this.#endIfIdle();
      }
      this.#scheduleNext(choices);
      while (next.startMs >= this.#phaseEndsMs[this.#phase]) this.#phase++;
      const { startMs, durationMs, ok } = next;
      const arrival = { id: ++this.#sent, phase: this.#phase, startMs, durationMs, ok };
      this.#perform(arrival, choices).catch(this.#done.reject);
    });
  }

  async #perform(arrival: DriveArrival, choices: Random): Promise<void> {
    this.#peakInFlight = Math.max(this.#peakInFlight, ++this.#inFlight);
    if (this.#inFlight > this.#maxInFlight) {
      throw new KeelsonError(
        "TOO_MANY_IN_FLIGHT",
        `More than maxInFlight (${this.#maxInFlight}) requests are in flight at ` +
          `${Math.round(arrival.startMs)} ms: lower the rate or the timeout, or raise it`,
      );
    }
    const startMs = this.#clock.monotonic();
    const turn = this.#clock.reserveTurn();
    const request = this.#request(arrival, choices);
    const { status, headers, text, error } = await this.#exchange(request);
    await turn();
    if (this.#state === "stopped") return;

    const latencyMs = this.#clock.monotonic() - startMs;
    const timedOut = status === undefined &&
      (hasCode(error, "TIMEOUT") || hasCode(error, "ETIMEDOUT"));
    count(this.#total, status, timedOut, latencyMs);
    count(this.#phases[arrival.phase], status, timedOut, latencyMs);
    this.#digest.add(arrival.id, status, latencyMs);
    await this.#onResult({ arrival, request, status, headers, text, error, latencyMs });
    this.#inFlight--;
    this.#endIfIdle();
  }

  #exchange(request: Sent): Promise<Reply> {
    if (typeof request?.url !== "string" || request instanceof Request) {
      throw new TypeError('request must give a plain object with a url, such as { url: "/" }');
    }
    const client = new AbortController();
    const reply = this.#send(request, client);
    return new Promise((resolve) => {
      const deadline = this.#clock.after(this.#timeoutMs, () => {
        const error = new TimeoutError(`No whole response came in ${this.#timeoutMs} ms`);
        resolve({ error });
        client.abort(error);
      });
      const settle = (result: Reply): void => {
        deadline.cancel();
        resolve(result);
      };
      reply.then(settle, (error) => settle({ error }));
    });
  }

  #endIfIdle(): void {
    if (this.#state === "draining" && this.#inFlight === 0) this.#done.resolve();
  }
}

/**
 * Sends loadgen's traffic to a handler, or into a simulated network, in simulated time.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { SimulatedClock } from "@keelson/kit/core";
 * import { drive } from "@keelson/kit/sim";
 *
 * const clock = new SimulatedClock();
 * const handler = () => clock.sleep("2ms").then(() => new Response("ok"));
 * const report = await drive(handler, [{ rpm: 10, duration: "1h" }], { clock, seed: 1 });
 * assert.deepEqual([report.failed, report.latencyUs.percentile(99)], [0, 2000]);
 * ```
 */
export async function drive<Sent extends DriveRequest = DriveRequest>(
  target: FetchHandler | SimulatedNetwork,
  phases: readonly TrafficPhase[],
  options: DriveOptions<Sent> = {},
): Promise<DriveReport> {
  return await new Driver(target, phases, checkOptions("drive", options, OPTIONS)).run();
}
