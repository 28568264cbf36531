import {
  checkFunction,
  checkOptions,
  decodeText,
  doubtfulLine,
  mustBe,
} from "../../internal/mod.ts";
import { checkCapacitySettings } from "../analysis/capacity.ts";
import { scheduleOf } from "../engine/schedule.ts";
import { checkSettings, SETTING_KEYS } from "../engine/settings.ts";
import { checkUrl, type HttpTarget, isAbsolute } from "../http/target.ts";
import type { Transport } from "../http/transport.ts";
import { jsonText, PlanDocument } from "./document.ts";
import { PlanError } from "./error.ts";
import { readFeeder, type ReadFile, readNamedFile } from "./feeder.ts";
import { acceptPulse } from "./pulse.ts";
import { hasBuiltIn } from "./templates.ts";
import { isMap, type LoadPlan, PLAN_KEYS, requestsOf, usesTemplates } from "./types.ts";
import { Variables } from "./variables.ts";
import { workloadOf } from "./workload.ts";

/** Options for {@linkcode parsePlan}. */
export interface ParsePlanOptions {
  /** What to call the plan in errors. Default: `"plan"`. */
  file?: string;
  /** Replaces the plan's `target.url`. */
  url?: string;
  /** The values for `${NAME}`, such as `process.env`. Default: none. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Gives the bytes of a `bodyFile` or a `feeder.path`. Without it, those keys are refused. */
  readFile?: (path: string) => Uint8Array;
  /** Changes the plan in place, before its files are read and its requests are checked. */
  adjust?: (plan: LoadPlan) => void;
  /** Told, with the file and the line, of anything that will not do what it seems to say. */
  onWarning?: (message: string) => void;
}

type Warn = (path: string, message: string) => void;

const MAX_PLAN_SIZE = 2 ** 20;
const DRAIN_MS = 30_000;
/** A plan is checked without regard to what will carry it. */
const NO_TRANSPORT: Transport = {
  kind: "none",
  prepare: () => () => Promise.reject(new Error("A plan that is being checked sends nothing")),
};

/** Makes `json` the text of a body, as its templates and variables are escaped by where they stand. */
function writeJson(plan: LoadPlan): void {
  for (const [owner, request] of requestsOf(plan)) {
    const { json, body, form, headers = {} } = request;
    if (json === undefined && (typeof body !== "object" || body instanceof Uint8Array)) continue;
    if (json !== undefined && (body ?? form) !== undefined) {
      throw new TypeError(`${owner} can have only one of body, json and form`);
    }
    delete request.json;
    request.body = jsonText(json === undefined ? body : json);
    request.method ??= "POST";
    const names = Object.keys({ ...plan.target?.headers, ...headers });
    if (isMap(headers) && !names.some((name) => name.toLowerCase() === "content-type")) {
      request.headers = { ...headers, "content-type": "application/json" };
    }
  }
}

/** Gives the plan its `target`, and moves it to `url`. No request may stay behind on the old host. */
function aim(plan: LoadPlan, url: string | undefined): void {
  const others = requestsOf(plan).filter(([owner, { url }]) =>
    owner !== "target" && isAbsolute(`${url}`)
  );
  const written = plan.target?.url ?? URL.parse(others[0]?.[1].url ?? "")?.origin;
  if (plan.target === undefined && (url ?? written) === undefined) {
    throw new TypeError("target is missing, and there is no default");
  }
  if (isMap(plan.target ??= {} as HttpTarget)) plan.target.url = (url ?? written)!;
  for (const [owner, request] of url === undefined ? [] : others) {
    const rest = request.url.slice(`${written}`.replace(/\/$/, "").length);
    if (!request.url.startsWith(`${written}`.replace(/\/$/, "")) || !/^([/?]|$)/.test(rest)) {
      throw new TypeError(
        `${owner}.url is outside the plan's base URL, so it cannot be moved to another`,
      );
    }
    request.url = rest || "/";
  }
}

function readFiles(plan: LoadPlan, readFile: ReadFile | undefined): void {
  if (plan.feeder !== undefined) plan.feeder = readFeeder(plan.feeder as never, readFile);
  for (const [owner, request] of requestsOf(plan)) {
    if (!("bodyFile" in request)) continue;
    if (request.body !== undefined) {
      throw new TypeError(`${owner}.bodyFile cannot stand beside another body`);
    }
    request.body = readNamedFile(`${owner}.bodyFile`, request.bodyFile as string, readFile);
    request.method ??= "POST";
    delete request.bodyFile;
  }
}

function warnOfTemplates(plan: LoadPlan, warn: Warn): void {
  if (usesTemplates(plan) || plan.templates === false) return;
  const { body, ...rest } = plan.target;
  if (!hasBuiltIn(`${JSON.stringify(rest)} ${decodeText(body ?? "")}`)) return;
  warn(
    "target",
    "target has {{…}}, which is sent as it is written without `templates: true` or --templates",
  );
}

function checkPlan(plan: LoadPlan, options: ParsePlanOptions, warn: Warn): LoadPlan {
  const { url, env = {}, readFile, adjust } = options;
  writeJson(plan);
  // The URL that is replaced may name a variable that is not set.
  if (url !== undefined && isMap(plan.target) && !(plan.targets ?? plan.journey)) {
    plan.target.url = "";
  }
  const variables = new Variables(env, warn);
  variables.fill(plan);
  acceptPulse(plan, warn);
  checkOptions("The plan", plan, [...PLAN_KEYS, ...SETTING_KEYS]);
  if (plan.phases ?? plan.closed) scheduleOf(plan, { dryRun: false });
  aim(plan, url);
  adjust?.(plan);
  readFiles(plan, readFile);

  checkSettings(plan);
  if (variables.secrets.size > 0) plan.secrets = [...plan.secrets ?? [], ...variables.secrets];
  const settings = checkSettings({ ...plan, transport: NO_TRANSPORT });
  if (plan.capacity !== undefined) checkCapacitySettings(plan.capacity, "capacity");
  // A search makes its own phases.
  const shape = plan.capacity ? { phases: [], closed: { connections: 1, requests: 1 } } : {};
  const { traffic, longestMs } = workloadOf({ ...plan, ...shape }, settings);
  warnOfTemplates(plan, warn);
  const [{ method, url: shown }] = traffic.requests;
  const name = plan.targets ?? plan.journey
    ? new URL(plan.target.url).origin
    : `${method} ${shown.split("?")[0]}`;
  return {
    name: settings.hide(name),
    // The last arrival gets the whole of its time.
    drainTimeout: Math.max(DRAIN_MS, longestMs + 1000),
    ...plan,
    phases: plan.phases ?? [],
  };
}

/**
 * Reads and checks a YAML plan, as text or as the bytes of the file. Throws a
 * {@linkcode PlanError} that names the line.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parsePlan } from "@keelson/kit/load";
 *
 * const plan = parsePlan(`
 * phases: [{ type: constant, duration: 5s, arrivalRate: 20 }]
 * target: { url: "http://127.0.0.1:8080/health" }
 * `);
 * assert.equal(plan.name, "GET http://127.0.0.1:8080/health");
 * ```
 */
export function parsePlan(
  input: string | Uint8Array | ArrayBuffer,
  options: ParsePlanOptions = {},
): LoadPlan {
  checkOptions("parsePlan", options, ["file", "url", "env", "readFile", "adjust", "onWarning"]);
  const { file = "plan", url, onWarning } = options;
  for (const key of ["readFile", "adjust", "onWarning"] as const) {
    if (options[key] !== undefined) checkFunction(key, options[key]);
  }
  if (typeof input !== "string" && !(input instanceof Uint8Array || input instanceof ArrayBuffer)) {
    throw new TypeError(mustBe("plan", "text or bytes", input));
  }
  if (url !== undefined) checkUrl("target.url", url);
  if ((typeof input === "string" ? input.length : input.byteLength) > MAX_PLAN_SIZE) {
    throw new PlanError(file, 1, `A plan may be at most ${MAX_PLAN_SIZE} bytes`);
  }
  const doubt = doubtfulLine(input, "#");
  if (doubt) throw new PlanError(file, doubt.line, `This line ${doubt.message}`);
  const document = new PlanDocument(decodeText(input), file);
  const warn: Warn = (path, message) => onWarning?.(document.locate(path, message));
  try {
    return checkPlan(document.read() as unknown as LoadPlan, options, warn);
  } catch (cause) {
    throw document.explain(cause);
  }
}
