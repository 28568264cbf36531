import type { FetchHandler } from "../network/handler.ts";
import type { SimulationContext } from "../run/options.ts";
import type { TimelineEvent } from "../timeline/timeline.ts";

/** What the functions of an {@linkcode AppSimulation} are given. */
export interface AppTools {
  /** Calls the app by a path, with the run's credentials and cookies. */
  fetch(path: string, init?: RequestInit): Promise<Response>;
  /** The run. */
  sim: SimulationContext;
}

/** It fails by throwing, or by giving a falsy value other than `undefined`. */
export type AppCheck = (tools: AppTools) => unknown;

/** What an app's module may export under the name `simulation`. */
export interface AppSimulation {
  /** Headers for every request, or a function that logs in at the start of each run and may give some. */
  credentials?:
    | HeadersInit
    | ((tools: AppTools) => HeadersInit | void | Promise<HeadersInit | void>);
  /** Stand-ins for the hosts that the app calls, by name. */
  hosts?: Record<string, FetchHandler>;
  /** What must hold whenever no request is in flight. */
  invariants?: Record<string, AppCheck>;
  /** What must hold in the end, a minute after the last fault. */
  finish?: AppCheck;
  /** Bindings for `context.env`. */
  env?: object;
  /** Routes not to call, such as `"POST /logout"`. */
  skip?: readonly string[];
}

/** Options for {@linkcode explore}. */
export interface ExploreOptions {
  /** How many runs, with the seeds from 1 up. Default: 100. */
  seeds?: number;
  /** Requests in a run. Default: 40. */
  steps?: number;
  /** How many requests start together. Default: 4. */
  maxConcurrency?: number;
  /** Whether messages are lost, storage fails and the app crashes. Default: true. */
  faults?: boolean;
  /** A finding's token, to run in place of the seeds. It needs the same two options above. */
  replay?: string;
  /** Lets through what the app writes to `console`. Default: false. */
  verbose?: boolean;
  /** Hears of each seed as it ends. */
  onProgress?: (progress: ExploreProgress) => void;
  /** Hears of each finding once it is shrunk. */
  onFinding?: (finding: Finding) => void;
  /** Ends the search early, with a report of what it has done. */
  signal?: AbortSignal;
}

/** How far a search has come. */
export interface ExploreProgress {
  /** The seeds that have ended. */
  seeds: number;
  /** The requests that they made, those of shrinking aside. */
  requests: number;
  /** How many different failures it has found. */
  findings: number;
}

/** One way in which the app failed. */
export interface Finding {
  /** What went wrong, in one line. */
  title: string;
  /** The seed that showed it. */
  seed: number;
  /** The routes of the fewest requests that show it. */
  steps: string[];
  /** The token for the option `replay`. */
  replay: string;
  /** False when the same requests did not fail alike a second time. */
  reproducible: boolean;
  /** What was thrown. */
  error: unknown;
  /** What happened, up to the failure. */
  timeline: readonly TimelineEvent[];
  /** The title and the timeline as text. */
  toString(): string;
  /** The same as one page, which shows `command` as the way to replay it. */
  toHtml(command?: string): string;
}

/** What one route answered. */
export interface RouteCoverage {
  /** Its method and path, as in `"GET /orders/{id}"`. */
  route: string;
  /** Whether it is a flow or an endpoint. Other routes get requests that no schema shaped. */
  described: boolean;
  /** How many replies had each status. */
  statuses: Record<number, number>;
  /** Whether it ever got past a 4xx or a redirect to a login. If not, it has not been tested. */
  reached: boolean;
}

/** What a search found. */
export interface ExploreReport extends Omit<ExploreProgress, "findings"> {
  /** Each different failure. */
  findings: Finding[];
  /** Every route that it could call. */
  routes: RouteCoverage[];
  /** The hosts that the app called, and that have no stand-in. */
  unknownHosts: string[];
  /** How many replies of 5xx were right, given a fault that the run had made. */
  excused: number;
  /** How often the app was crashed. One that opens no database never is. */
  crashes: number;
}
