import {
  checkFunction,
  checkKeys,
  checkOneOf,
  checkOptions,
  checkText,
  describeValue,
  mustBe,
} from "../../internal/mod.ts";
import { keysOf, leavesOf } from "../leaves.ts";
import { isVouchedFor } from "../provenance.ts";
import type { ArgumentOrigin, Opinion, Stage, StageRequest } from "../stage.ts";

/** What one argument must be. `{}` accepts anything. */
export interface ArgumentRule {
  /** Where every string, number and key in it may have come from. */
  origins?: readonly ArgumentOrigin[];
  /** Tools whose results it may also come from, whole, as an id does. */
  fromTools?: readonly string[];
  /**
   * The names of the fields inside it, which need no origin. Default: any plain word that is not
   * in untrusted text.
   */
  keys?: readonly string[];
  /** Must return `true`. It is given `undefined` for an argument that was left out. */
  accept?: (value: unknown) => boolean | PromiseLike<boolean>;
}

/** What one tool's calls must be. */
export interface ToolRule {
  /** Every argument that the tool may be given. A call with any other is denied. */
  args: Readonly<Record<string, ArgumentRule>>;
  /** The answer to a call that keeps the rules. Default: `"allow"`. */
  verdict?: "allow" | "escalate";
}

/** Options for {@linkcode toolPolicy}. */
export interface ToolPolicyOptions {
  /** A fixed answer, or rules, for each tool. */
  tools: Readonly<Record<string, "allow" | "deny" | "escalate" | ToolRule>>;
  /** The answer for other tools. Default: `"escalate"`. */
  otherwise?: "allow" | "deny" | "escalate";
  /** Names its findings. Default: `"policy"`. */
  name?: string;
}

const ANSWERS = ["allow", "deny", "escalate"] as const;

function checkRule(name: string, rule: string | ToolRule): void {
  if (typeof rule === "string") return void checkOneOf(name, rule, ANSWERS);
  const { args, verdict = "allow" } = checkOptions(name, rule, ["args", "verdict"]);
  checkOneOf(`${name}.verdict`, verdict, ["allow", "escalate"]);
  for (
    const [key, argument] of Object.entries(
      checkKeys(`${name}.args`, args, Object.keys(args ?? {})),
    )
  ) {
    const label = `${name}.args.${key}`;
    const { origins = [], accept } = checkOptions(label, argument, [
      "origins",
      "fromTools",
      "keys",
      "accept",
    ]);
    for (const list of ["fromTools", "keys"] as const) {
      const names = argument[list] ?? [];
      if (!Array.isArray(names)) throw new TypeError(mustBe(`${label}.${list}`, "an array", names));
      for (const each of names) checkText(`Each of ${label}.${list}`, each);
    }
    for (const origin of origins) {
      checkOneOf(`${label}.origins`, origin, ["trusted", "untrusted", "unknown"]);
    }
    if (accept !== undefined) checkFunction(`${label}.accept`, accept);
  }
}

/** The first origin in the argument `name` that its rule does not allow. */
function strayOrigin(
  name: string,
  rule: ArgumentRule,
  request: StageRequest,
): ArgumentOrigin | undefined {
  const { origins = [], fromTools = [], keys } = rule;
  const placeOf = (path: readonly string[], isKey = false): string => JSON.stringify([isKey, path]);
  const traced = new Map(
    request.traced.map(({ path, isKey, origin }) => [placeOf(path, isKey), origin]),
  );
  const results = request.untrusted.filter(({ source }) => fromTools.includes(source));
  const value = (request.args as Record<string, unknown> | undefined)?.[name];
  for (const leaf of [...leavesOf(name, value, [name]), ...keysOf(value, [name])]) {
    const isKey = leaf.kind === "key";
    const origin = traced.get(placeOf(leaf.path, isKey));
    if (isKey && (keys ? keys.includes(leaf.text) : origin === undefined)) continue;
    // What seems to be from nowhere may be from a text that is no longer tracked.
    const assumed = (origin ?? "unknown") === "unknown" && request.dropped > 0
      ? "untrusted"
      : origin ?? "unknown";
    if (!origins.includes(assumed) && !results.some((result) => isVouchedFor(leaf, result))) {
      return assumed;
    }
  }
}

async function breach(rules: ToolRule["args"], request: StageRequest): Promise<string | undefined> {
  const args = (request.args ?? {}) as Record<string, unknown>;
  if (typeof args !== "object") return "The arguments are not an object";
  const extra = Object.keys(args).find((key) => !Object.hasOwn(rules, key));
  if (extra !== undefined) return `The policy does not list the argument ${describeValue(extra)}`;

  for (const [key, rule] of Object.entries(rules)) {
    const { origins, fromTools, accept } = rule;
    if (accept && await accept(args[key]) !== true) return `The policy does not accept this ${key}`;
    const stray = (origins ?? fromTools) && strayOrigin(key, rule, request);
    if (!stray) continue;
    const allowed = [...origins ?? [], ...(fromTools ?? []).map((tool) => `the result of ${tool}`)];
    return `The origin of ${key} is ${stray}, and must be ${allowed.join(" or ")}`;
  }
  return undefined;
}

/**
 * A stage that judges by fixed rules on each tool's arguments and where they came from.
 *
 * @example
 * ```ts
 * import { toolPolicy } from "@keelson/kit/contentguard";
 *
 * const policy = toolPolicy({
 *   tools: {
 *     findOrders: "allow",
 *     refund: { args: { id: { fromTools: ["findOrders"] }, amount: { origins: ["trusted"] } } },
 *   },
 *   otherwise: "deny",
 * });
 * ```
 */
export function toolPolicy(options: ToolPolicyOptions): Stage {
  const { tools, otherwise = "escalate", name = "policy" } = checkOptions("toolPolicy", options, [
    "tools",
    "otherwise",
    "name",
  ]);
  checkOneOf("otherwise", otherwise, ANSWERS);
  const rules = new Map(Object.entries(tools));
  for (const [tool, rule] of rules) checkRule(`tools.${tool}`, rule);

  return {
    name,
    async evaluate(request): Promise<Opinion> {
      const rule = rules.get(request.tool) ?? otherwise;
      if (typeof rule === "string") {
        return {
          verdict: rule,
          rationale: `The policy for ${describeValue(request.tool)} is to ${rule}`,
        };
      }
      const rationale = await breach(rule.args, request);
      return rationale === undefined
        ? { verdict: rule.verdict ?? "allow", rationale: "The arguments keep the policy" }
        : { verdict: "deny", rationale };
    },
  };
}
