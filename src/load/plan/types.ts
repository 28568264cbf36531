import type { CapacitySettings } from "../analysis/capacity.ts";
import type { ClosedModel } from "../engine/closed.ts";
import type { LoadPhase } from "../engine/phases.ts";
import type { LoadSettings } from "../engine/settings.ts";
import type { HttpTarget } from "../http/target.ts";
import type { ThinkTime } from "../http/visitor.ts";

/** Where in a reply a value is found. */
export type Extraction =
  | {
    /** A path into a JSON body, such as `items[0].id`. */
    json: string;
  }
  | {
    /** The name of a header. */
    header: string;
  }
  | {
    /** The name of a cookie that the visitor holds. */
    cookie: string;
  }
  | {
    /** A regular expression over the body. The value is its first group, or else the whole match. */
    regex: string;
  };

/** One request of a journey. Its URL may be a path, which goes after the plan's `target.url`. */
export interface PlanStep extends HttpTarget {
  /** Its name in reports and thresholds. Default: its method and path. */
  name?: string;
  /** Values to take from the reply, which later steps use as `{{name}}`. */
  extract?: Record<string, Extraction>;
  /** A pause after it. */
  think?: ThinkTime;
}

/** One request among several. Its URL may be a path, which goes after the plan's `target.url`. */
export interface PlanRequest extends HttpTarget {
  /** Its name in reports and thresholds. Default: its method and path. */
  name?: string;
  /** Its share of the arrivals, against the weights of the others. Default: 1. */
  weight?: number;
}

/** One journey among several. */
export interface PlanJourney {
  /** Its name in reports and thresholds. */
  name: string;
  /** Its share of the arrivals, against the weights of the others. Default: 1. */
  weight?: number;
  /** Its steps, in order. The first that fails ends it. */
  journey: PlanStep[];
}

/** Rows of data, of which each arrival gets one. A column is used as `{{name}}`. */
export interface Feeder {
  /** The rows. `parsePlan` reads them from the file at `path`. */
  rows: readonly Record<string, unknown>[];
  /** In turn, at random, or each only once over all shards. Default: `"round-robin"`. */
  mode?: "round-robin" | "random" | "unique";
  /** Replays the random order. Default: the run's seed. */
  seed?: number;
  /** The file and the line of each row, for errors. */
  source?: { file: string; lines: readonly number[] };
}

/** A load test as a YAML plan describes it, for `runPlan`. */
export interface LoadPlan extends LoadSettings {
  /** The shape of the load, in order. It is empty under `closed`. */
  phases: LoadPhase[];
  /** The closed model, in place of `phases`. */
  closed?: ClosedModel;
  /** The request to send. Beside `targets` or `journey`: their base URL, headers and timeout. */
  target: HttpTarget;
  /** Requests and journeys that share the arrivals by weight. */
  targets?: (PlanRequest | PlanJourney)[];
  /** Steps that each arrival takes in order, with cookies of its own. */
  journey?: PlanStep[];
  /** Data for the templates. */
  feeder?: Feeder;
  /** Whether `{{…}}` is filled in. Default: only with `targets`, `journey` or `feeder`. */
  templates?: boolean;
  /** Settings for `findCapacity`. With them, `keelson load run` makes that search. */
  capacity?: CapacitySettings;
}

export const PLAN_KEYS = [
  "phases",
  "closed",
  "target",
  "targets",
  "journey",
  "feeder",
  "templates",
  "capacity",
] as const;

export function usesTemplates({ templates, targets, journey, feeder }: LoadPlan): boolean {
  return templates ?? (targets ?? journey ?? feeder) !== undefined;
}

export function isMap(value: unknown): value is Record<string, unknown> {
  return Object(value) === value && !(Symbol.iterator in (value as object));
}

/** Each request of a plan with its path there, starting with `target`. The plan may be unchecked. */
export function requestsOf(plan: LoadPlan): [owner: string, request: HttpTarget][] {
  const within = (owner: string, list: unknown): [string, unknown][] =>
    (Array.isArray(list) ? list : []).flatMap((item, at): [string, unknown][] =>
      item?.journey === undefined
        ? [[`${owner}[${at}]`, item]]
        : within(`${owner}[${at}].journey`, item.journey)
    );
  return [
    ["target", plan.target],
    ...within("targets", plan.targets),
    ...within("journey", plan.journey),
  ]
    .filter(([, request]) => isMap(request)) as [string, HttpTarget][];
}
