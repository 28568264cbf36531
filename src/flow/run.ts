import type { Context } from "hono";
import { type Clock, failure, type Logger } from "../core/mod.ts";
import { callHook, isThenable } from "../internal/mod.ts";
import { HttpError, readBody, type ReplyResult, RequestInput } from "../web/mod.ts";
import { Departure } from "./departure.ts";
import type { FlowInput, FlowOptions, FlowStepEvent, FlowStepInfo } from "./types.ts";

/** A flow's state, with its types forgotten. */
export type AnyState = Record<string, unknown>;

/** A result that ends the flow, or nothing. */
export type Stop = ReplyResult | undefined;

/** One step, in two halves so that a step which never waits costs no promise. */
export interface Step extends FlowStepInfo {
  /** The limit that a `body` step was given. */
  maxBytes?: number;
  /** Does the work, at once or in a promise. */
  start(run: Run): unknown;
  /** Takes what the work gave. */
  finish(value: unknown, run: Run): Stop;
}

/** Steps that start together. Most stages have one. */
export type Stage = readonly Step[];

/** A flow's name and its checked options. */
export interface Settings {
  /** As they were given: where they name no logger, errors go to the app's. */
  options: FlowOptions;
  name: string;
  clock: Clock;
  logger: Logger;
  onStep: FlowOptions["onStep"];
}

/** One request's way through a flow. Steps see it as their input. */
export class Run extends RequestInput implements FlowInput<AnyState> {
  readonly state: AnyState;
  /** What the latest `respond` step gave. */
  reply: Stop = undefined;
  /** The step that decodes the body, if there is one. */
  readonly bodyStep: Step | undefined;

  constructor(context: Context, state: AnyState, bodyStep: Step | undefined) {
    super(context);
    this.state = state;
    this.bodyStep = bodyStep;
  }

  /** Where a step decodes the body, others can read it too, before or after, within its limit. */
  override get request(): Request {
    const { req } = this.context;
    if (!this.bodyStep || Object.hasOwn(req.raw, "bytes")) return req.raw;
    let read: Promise<Uint8Array<ArrayBuffer>> | undefined;
    const bytes = async () =>
      new Uint8Array(await (read ??= readBody(req, this.bodyStep!.maxBytes)));
    const text = async () => new TextDecoder().decode(await bytes());
    const arrayBuffer = async () => (await bytes()).buffer;
    const json = async () => JSON.parse(await text());
    // Defined, as the methods of @hono/node-server's requests cannot be assigned to.
    const readers = Object.getOwnPropertyDescriptors({ bytes, text, arrayBuffer, json });
    return Object.defineProperties(req.raw, readers);
  }
}

/** The input of steps that run together, whose signal also aborts when one of them ends the flow. */
class ParallelRun extends Run {
  readonly siblings = new AbortController();
  #signal: AbortSignal | undefined;

  override get signal(): AbortSignal {
    return this.#signal ??= AbortSignal.any([super.signal, this.siblings.signal]);
  }
}

/** Sent as a response, not a failure: a client that leaves is no fault to report. */
function cancelled(): Response {
  return new HttpError(503, "request cancelled").getResponse();
}

/** Runs the stages, and gives the reply if there is one. It never rejects. */
export async function runStages(
  stages: readonly Stage[],
  run: Run,
  settings: Settings,
): Promise<Stop> {
  const departure = new Departure(run.context);
  try {
    for (const stage of stages) {
      const catchingUp = departure.catchUp();
      if (catchingUp) await catchingUp;
      if (departure.aborted) return cancelled();
      let stop: Stop;
      if (stage.length > 1 || settings.onStep) {
        departure.waiting();
        stop = stage.length > 1
          ? await runTogether(stage, run, settings)
          : await runTimed(stage[0], run, settings);
      } else {
        let value = stage[0].start(run);
        if (isThenable(value)) {
          // A client that leaves while its request is decoded fails that step, or does not wait.
          if (!stage[0].schema) departure.waiting();
          value = await value;
        }
        stop = stage[0].finish(value, run);
      }
      if (stop !== undefined) return stop;
    }
    return run.reply;
  } catch (error) {
    const signal = departure.aborted;
    return signal && isAbort(error, signal) ? cancelled() : failure(error);
  }
}

function isAbort(error: unknown, { reason }: AbortSignal): boolean {
  return error === reason || (error instanceof Error && error.name === "AbortError");
}

async function runTimed(step: Step, run: Run, settings: Settings): Promise<Stop> {
  const { name: flow, clock, onStep, logger } = settings;
  const startMs = clock.monotonic();
  let ending: Pick<FlowStepEvent, "outcome" | "error"> = { outcome: "passed" };
  try {
    const stop = step.finish(await step.start(run), run);
    if (stop !== undefined) {
      ending = "error" in stop ? endingOf(stop.error) : { outcome: "stopped" };
    }
    return stop;
  } catch (error) {
    ending = endingOf(error);
    throw error;
  } finally {
    const durationMs = clock.monotonic() - startMs;
    callHook("onStep", onStep, { flow, step: step.name, durationMs, ...ending }, logger);
  }
}

function endingOf(error: unknown): Pick<FlowStepEvent, "outcome" | "error"> {
  const refusal = error instanceof HttpError && error.status < 500;
  return refusal ? { outcome: "stopped" } : { outcome: "failed", error };
}

/** Settles when all have passed, or as soon as one has not. */
async function runTogether(stage: Stage, run: Run, settings: Settings): Promise<Stop> {
  const shared = new ParallelRun(run.context, run.state, run.bodyStep);
  try {
    return await new Promise<Stop>((resolve, reject) => {
      let waiting = stage.length;
      for (const step of stage) {
        runTimed(step, shared, settings).then((stop) => {
          if (stop !== undefined) shared.siblings.abort();
          if (stop !== undefined || --waiting === 0) resolve(stop);
        }, reject);
      }
    });
  } catch (error) {
    shared.siblings.abort();
    throw error;
  }
}
