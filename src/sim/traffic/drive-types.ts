import type { Duration, Random, SimulatedClock } from "../../core/mod.ts";
import type { TrafficRequest } from "../../loadgen/mod.ts";
import type { SimulatedRequestInit } from "../network/outgoing.ts";
import type { DriveTally } from "./tally.ts";

/** A request of the traffic. `durationMs` and `ok` are loadgen's, for a stand-in to act out. */
export interface DriveArrival extends TrafficRequest {
  /** Its number, from 1. */
  id: number;
  /** The index of its phase. */
  phase: number;
}

/** What to send: the options of `fetch`, with the URL among them. */
export interface DriveRequest extends Omit<SimulatedRequestInit, "signal"> {
  /** A URL, or a path under `http://localhost`. */
  url: string;
}

/** What came of one request. */
export interface DriveResult<Sent extends DriveRequest = DriveRequest> {
  /** Its place in the traffic. */
  arrival: DriveArrival;
  /** What the `request` option gave, with anything else that you put there. */
  request: Sent;
  /** The status, if a whole response came. */
  status: number | undefined;
  /** The response's headers. */
  headers: Headers | undefined;
  /** The response's body. */
  text: string | undefined;
  /** Why no response came or, beside a status of 500, what the handler threw. */
  error: unknown;
  /** Simulated time from the start to the end of the body. */
  latencyMs: number;
}

/** Options for {@linkcode drive}. */
export interface DriveOptions<Sent extends DriveRequest = DriveRequest> {
  /** The clock that the handler uses. Default: the network's, or a new one. */
  clock?: SimulatedClock;
  /** Decides the traffic, and the `random` that `request` gets. Default: a new one each time. */
  seed?: number;
  /** Where to draw the seed from, instead of giving one. */
  random?: Random;
  /** Says what each arrival sends. Default: `GET /`. */
  request?: (arrival: DriveArrival, random: Random) => Sent;
  /** Sees each result. What it throws ends the run, so it may assert. */
  onResult?: (result: DriveResult<Sent>) => unknown;
  /** How long a client waits before it gives up. Default: `"30s"`. */
  timeout?: Duration;
  /** The limit on requests in flight. Default: 100,000. */
  maxInFlight?: number;
  /** Bindings for the handler's env, beside `remoteAddr`. A network's routes have their own. */
  env?: object;
}

/** What {@linkcode drive} saw. */
export interface DriveReport extends DriveTally {
  /** The seed that repeats the traffic. */
  seed: number;
  /** The same figures for the requests that began in each phase. */
  phases: DriveTally[];
  /** The most requests in flight at once. */
  peakInFlight: number;
  /** Simulated time from the start until the last phase and the last request had ended. */
  elapsedMs: number;
  /** A fingerprint of the id, status and latency of every request, in the order they ended. */
  digest: string;
}
