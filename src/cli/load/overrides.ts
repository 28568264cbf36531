// What the flags do to a plan, or to a script's settings.
import { resolve } from "node:path";
import { parseDuration } from "../../core/mod.ts";
import type { HttpTarget, LoadPhase, LoadPlan, LoadSettings, LoadShape } from "../../load/mod.ts";
import { refuse, type RunFlags } from "./flags.ts";

export const DEFAULT_RATE = 10;
const DEFAULT_DURATION = "10s";
const DEFAULT_CONNECTIONS = 10;

function lengthOf(phases: readonly LoadPhase[]): number {
  return phases.reduce((sum, { duration }) => sum + parseDuration(duration), 0);
}

/** The same shape in another length of time. */
function stretch(phases: readonly LoadPhase[], durationMs: number): LoadPhase[] {
  const scale = (length: string | number): number =>
    parseDuration(length) * durationMs / lengthOf(phases);
  return phases.map((phase) => ({
    ...phase,
    duration: scale(phase.duration),
    ...phase.type === "spike" &&
      { spikeAt: scale(phase.spikeAt ?? 0), spikeDuration: scale(phase.spikeDuration) },
  }));
}

/** The load that the flags ask for, taking what they leave open from `given`. */
function shapeOf(given: LoadShape, flags: RunFlags): LoadShape | undefined {
  const { rate, duration, connections, requests } = flags;
  const { phases = [], closed } = given;
  const length = duration ?? (phases.length > 0 ? lengthOf(phases) : closed?.duration) ??
    DEFAULT_DURATION;
  if (rate !== undefined) {
    const countMs = (requests ?? Infinity) * 1000 / rate;
    const ms = requests !== undefined && duration === undefined
      ? countMs
      : Math.min(parseDuration(length), countMs);
    return { phases: [{ type: "constant", duration: ms, arrivalRate: rate }], closed: undefined };
  }
  if (connections !== undefined || requests !== undefined || (closed && duration !== undefined)) {
    const ends = requests ?? duration ? { requests, duration } : closed ?? { duration: length };
    return {
      phases: [],
      closed: { ...ends, connections: connections ?? closed?.connections ?? DEFAULT_CONNECTIONS },
    };
  }
  return duration !== undefined && phases.length > 0
    ? { phases: stretch(phases, parseDuration(duration)) }
    : undefined;
}

/** Applies the flags that plans and scripts share, in place. */
export function overrideSettings(settings: LoadSettings & LoadShape, flags: RunFlags): void {
  Object.assign(settings, shapeOf(settings, flags));
  if (flags.rate !== undefined && flags.connections !== undefined) {
    settings.maxConcurrency = flags.connections;
  }
  if (flags.threshold) {
    settings.thresholds = { ...settings.thresholds, ...Object.fromEntries(flags.threshold) };
  }
  if (flags.seed !== undefined) settings.seed = flags.seed;
}

function overrideHeaders(request: HttpTarget, given: [string, string][]): void {
  const headers = new Map<string, string>();
  for (const [name, value] of given) {
    const key = name.toLowerCase();
    headers.set(
      key,
      headers.has(key) ? [headers.get(key), value].join(key === "cookie" ? "; " : ", ") : value,
    );
  }
  const kept = Object.entries(request.headers ?? {}).filter(([name]) =>
    !headers.has(name.toLowerCase())
  );
  request.headers = Object.fromEntries([...kept, ...headers]);
}

/** Applies the flags to a plan, in place. Its files are still only paths. */
export function overridePlan(plan: LoadPlan, flags: RunFlags): void {
  const { method, header, body, bodyFile, status, data, templates, timeout } = flags;
  overrideSettings(plan, flags);
  const others = [plan.targets, plan.journey].flat()
    .flatMap((item) => Object(item) === item && "journey" in item! ? item.journey : item)
    .filter((item) => Object(item) === item) as HttpTarget[];
  for (const request of [plan.target, ...others]) {
    if (header) overrideHeaders(request, header);
    if (timeout !== undefined) request.timeout = timeout;
  }
  if (others.length > 0) {
    refuse(flags, ["method", "body", "bodyFile", "status"], "is for a plan with one request");
  }

  const target: HttpTarget & { bodyFile?: string } = plan.target;
  if (body !== undefined || bodyFile !== undefined) {
    for (const key of ["body", "bodyFile", "form"] as const) delete target[key];
    Object.assign(target, bodyFile === undefined ? { body } : { bodyFile: resolve(bodyFile) });
    target.method ??= "POST";
  }
  if (method !== undefined) target.method = method;
  if (status) target.checks = { ...target.checks, status };
  if (templates) plan.templates = true;
  if (data !== undefined) {
    plan.feeder = { ...plan.feeder, path: resolve(data), format: undefined } as never;
  }
}
