import {
  checkFunction,
  checkKeys,
  checkOneOf,
  checkOptions,
  describeValue,
} from "../../internal/mod.ts";
import type { ArgumentOrigin, Opinion, Stage, StageRequest } from "../stage.ts";

/** What one argument must be. `{}` accepts anything. */
export interface ArgumentRule {
  /** Where every string and number in it may have come from. */
  origins?: readonly ArgumentOrigin[];
  /** Must return `true`. It is given `undefined` for an argument that was left out. */
  accept?: (value: unknown) => boolean;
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
    const { origins = [], accept } = checkOptions(label, argument, ["origins", "accept"]);
    for (const origin of origins) {
      checkOneOf(`${label}.origins`, origin, ["trusted", "untrusted", "unknown"]);
    }
    if (accept !== undefined) checkFunction(`${label}.accept`, accept);
  }
}

function breach(rules: ToolRule["args"], request: StageRequest): string | undefined {
  const args = (request.args ?? {}) as Record<string, unknown>;
  if (typeof args !== "object") return "The arguments are not an object";
  const extra = Object.keys(args).find((key) => !Object.hasOwn(rules, key));
  if (extra !== undefined) return `The policy does not list the argument ${describeValue(extra)}`;

  for (const [key, { origins, accept }] of Object.entries(rules)) {
    if (accept && accept(args[key]) !== true) return `The policy does not accept this ${key}`;
    for (const { path, origin } of request.traced) {
      if (!origins || path[0] !== key) continue;
      // What seems to be from nowhere may be from a text that is no longer tracked.
      const assumed = origin === "unknown" && request.dropped > 0 ? "untrusted" : origin;
      if (!origins.includes(assumed)) {
        return `The origin of ${key} is ${assumed}, and must be ${origins.join(" or ")}`;
      }
    }
  }
  return undefined;
}

/** A stage that judges by fixed rules on each tool's arguments and where they came from. */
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
    evaluate(request): Opinion {
      const rule = rules.get(request.tool) ?? otherwise;
      if (typeof rule === "string") {
        return {
          verdict: rule,
          rationale: `The policy for ${describeValue(request.tool)} is to ${rule}`,
        };
      }
      const rationale = breach(rule.args, request);
      return rationale === undefined
        ? { verdict: rule.verdict ?? "allow", rationale: "The arguments keep the policy" }
        : { verdict: "deny", rationale };
    },
  };
}
