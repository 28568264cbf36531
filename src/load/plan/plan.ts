import { parseDuration } from "../../core/mod.ts";
import { checkOptions, decodeText, doubtfulLine, mustBe } from "../../internal/mod.ts";
import { type LoadPhase, segmentsOf } from "../engine/phases.ts";
import { PlanDocument, PlanError } from "./document.ts";
import { checkSettings, type LoadSettings, SETTING_KEYS } from "../engine/settings.ts";
import { checkTarget, describeTarget, type HttpTarget } from "../http/target.ts";

/** A load test as a YAML plan describes it. All but `target` are options of `runLoad`. */
export interface LoadPlan extends LoadSettings {
  /** The shape of the load, in order. */
  phases: LoadPhase[];
  /** The request to send. */
  target: HttpTarget;
}

/** Options for {@linkcode parsePlan}. */
export interface ParsePlanOptions {
  /** What to call the plan in errors. Default: `"plan"`. */
  file?: string;
  /** Replaces the plan's `target.url`. */
  url?: string;
}

const MAX_PLAN_SIZE = 2 ** 20;
const DRAIN_MS = 30_000;

/** Pulse takes a type in any case, and a zero to mean that an option is not set. */
function acceptPulse(plan: LoadPlan): void {
  for (const phase of Array.isArray(plan.phases) ? plan.phases : []) {
    if (typeof phase?.type === "string") phase.type = phase.type.trim().toLowerCase() as never;
  }
  if (plan.maxConcurrency === 0) delete plan.maxConcurrency;
  const timeout = plan.target?.timeout;
  if (timeout !== undefined && parseDuration(timeout, "target.timeout") === 0) {
    delete plan.target.timeout;
  }
}

function checkPlan(plan: LoadPlan, url: string | undefined): LoadPlan {
  checkOptions("The plan", plan, ["phases", "target", ...SETTING_KEYS]);
  acceptPulse(plan);
  segmentsOf(plan.phases);
  if (url !== undefined && typeof (plan.target ??= { url }) === "object") plan.target.url = url;
  if (plan.target === undefined) throw new TypeError("target is missing, and there is no default");
  const request = checkTarget(plan.target);
  checkSettings(plan);
  return {
    name: describeTarget(request),
    // The last request gets the whole of its timeout.
    drainTimeout: Math.max(DRAIN_MS, request.timeoutMs + 1000),
    ...plan,
  };
}

/**
 * Reads and checks a YAML plan, as text or as the bytes of the file. Throws a
 * {@linkcode PlanError} that names the line.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { parsePlan } from "@keelson/kit/load";
 *
 * const plan = parsePlan(`
 * phases: [{ type: constant, duration: 5s, arrivalRate: 20 }]
 * target: { url: "http://127.0.0.1:8080/health" }
 * `);
 * assertEquals(plan.name, "GET http://127.0.0.1:8080/health");
 * ```
 */
export function parsePlan(
  input: string | Uint8Array | ArrayBuffer,
  options: ParsePlanOptions = {},
): LoadPlan {
  const { file = "plan", url } = checkOptions("parsePlan", options, ["file", "url"]);
  if (typeof input !== "string" && !(input instanceof Uint8Array || input instanceof ArrayBuffer)) {
    throw new TypeError(mustBe("plan", "text or bytes", input));
  }
  if (url !== undefined) checkTarget({ url });
  if ((typeof input === "string" ? input.length : input.byteLength) > MAX_PLAN_SIZE) {
    throw new PlanError(file, 1, `A plan may be at most ${MAX_PLAN_SIZE} bytes`);
  }
  const doubt = doubtfulLine(input, "#");
  if (doubt) throw new PlanError(file, doubt.line, `This line ${doubt.message}`);
  const document = new PlanDocument(decodeText(input), file);
  try {
    return checkPlan(document.read() as unknown as LoadPlan, url);
  } catch (cause) {
    throw document.explain(cause);
  }
}
