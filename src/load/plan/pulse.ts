// The keys of Pulse 0.7's plans, in our own terms. What we have no feature for is refused by name.
import { type Duration, parseDuration } from "../../core/mod.ts";
import { checkBoolean, checkNumber, checkOneOf, checkOptions } from "../../internal/mod.ts";
import { isMap, type LoadPlan, requestsOf } from "./types.ts";

interface Stress {
  stepRPS?: number;
  maxRPS?: number;
  maxErrorRate?: number;
  maxP99?: Duration;
  sustainedIntervals?: number;
  minRequests?: number;
}

interface PulsePlan extends LoadPlan {
  saturationPolicy?: string;
  reporting?: { interval?: Duration };
  stress?: Stress;
}

type Warn = (path: string, message: string) => void;

const ON_MACHINES = "use --workers for several cores, and --shard for several machines";
const ON_WEBSOCKETS = "write a script for WebSockets";
const ON_POOLS = "there is a connection for each request in flight, up to maxConcurrency";
const REFUSED = { workers: ON_MACHINES, workerWeights: ON_MACHINES };
const REFUSED_IN_TARGET = {
  multipart: "put the encoded form in bodyFile, with its Content-Type in headers",
  message: ON_WEBSOCKETS,
  subprotocol: ON_WEBSOCKETS,
  expectReply: ON_WEBSOCKETS,
  maxIdleConns: ON_POOLS,
  maxIdleConnsPerHost: ON_POOLS,
};

function refuse(prefix: string, owner: object, reasons: Record<string, string>): void {
  for (const [key, reason] of Object.entries(reasons)) {
    if (key in owner) {
      throw new TypeError(`${prefix}${key} is a key of Pulse that Keelson lacks: ${reason}`);
    }
  }
}

function acceptStress(plan: LoadPlan, stress: Stress, warn: Warn): void {
  const unused = ["stepRPS", "sustainedIntervals", "minRequests"] as const;
  const { maxRPS = 0, maxErrorRate = 0, maxP99 = 0 } = checkOptions("stress", stress, [
    "maxRPS",
    "maxErrorRate",
    "maxP99",
    ...unused,
  ]);
  const first = plan.phases?.[0];
  plan.capacity = {
    from: first?.type === "constant" ? first.arrivalRate : first?.from || undefined,
    max: checkNumber("stress.maxRPS", maxRPS, { min: 0 }) || undefined,
  };
  plan.thresholds = {
    ...plan.thresholds,
    ...checkNumber("stress.maxErrorRate", maxErrorRate, { min: 0, max: 1 }) > 0 &&
      { errorRate: maxErrorRate },
    ...parseDuration(maxP99, "stress.maxP99") > 0 && { maxP99Latency: maxP99 },
  };
  const given = unused.filter((key) => key in stress).join(", ");
  if (given) {
    warn(
      "stress",
      `stress runs as a capacity search, which chooses its own steps and ignores ${given}`,
    );
  }
}

/** Rewrites `given` in place. Pulse takes a type in any case, and a zero to mean "not set". */
export function acceptPulse(given: LoadPlan, warn: Warn): void {
  const plan = given as PulsePlan;
  refuse("", plan, REFUSED);
  for (const phase of Array.isArray(plan.phases) ? plan.phases : []) {
    if (typeof phase?.type === "string") phase.type = phase.type.trim().toLowerCase() as never;
  }
  if (plan.maxConcurrency === 0) delete plan.maxConcurrency;
  for (const [owner, request] of requestsOf(plan)) {
    refuse(`${owner}.`, request, REFUSED_IN_TARGET);
    const { timeout, headers = {} } = request;
    if (timeout !== undefined && parseDuration(timeout, `${owner}.timeout`) === 0) {
      delete request.timeout;
    }
    if (!("disableKeepAlives" in request)) continue;
    if (checkBoolean(`${owner}.disableKeepAlives`, request.disableKeepAlives) && isMap(headers)) {
      request.headers = { ...headers, connection: "close" };
    }
    delete request.disableKeepAlives;
  }

  const { saturationPolicy, reporting, stress } = plan;
  delete plan.saturationPolicy;
  delete plan.reporting;
  delete plan.stress;
  if (saturationPolicy !== undefined) {
    if (plan.maxWait !== undefined) {
      throw new TypeError("saturationPolicy cannot stand beside maxWait");
    }
    const policy = `${saturationPolicy}`.trim().toLowerCase();
    plan.maxWait = checkOneOf("saturationPolicy", policy, ["drop", "block"]) === "drop"
      ? 0
      : "365d";
  }
  const { interval = 0 } = checkOptions("reporting", reporting ?? {}, ["interval"]);
  if (![0, 1000].includes(parseDuration(interval, "reporting.interval"))) {
    warn("reporting.interval", "reporting.interval is ignored: figures are kept for each second");
  }
  if (stress !== undefined) acceptStress(plan, stress, warn);
}
