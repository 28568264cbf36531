import type { Duration } from "../../core/mod.ts";
import { checkFunction, checkOptions } from "../../internal/mod.ts";
import type { Stage, StageRequest } from "../stage.ts";

/** Options for {@linkcode humanApproval}. */
export interface HumanApprovalOptions {
  /** Asks a person. Only `true` allows the call. Withdraw the question when `signal` aborts. */
  ask: (request: StageRequest) => boolean | Promise<boolean>;
  /** How long they have before the call is denied. Default: `"5m"`. */
  timeout?: Duration;
  /** Names its findings. Default: `"approval"`. */
  name?: string;
}

/**
 * A stage that leaves the decision to a person.
 *
 * @example
 * ```ts
 * import { humanApproval } from "@keelson/kit/contentguard";
 *
 * const approval = humanApproval({ ask: ({ tool }) => confirm(`Run ${tool}?`), timeout: "1m" });
 * ```
 */
export function humanApproval(options: HumanApprovalOptions): Stage {
  const { ask, timeout = "5m", name = "approval" } = checkOptions("humanApproval", options, [
    "ask",
    "timeout",
    "name",
  ]);
  checkFunction("ask", ask);
  return {
    name,
    timeout,
    evaluate: async (request) =>
      await ask(request) === true
        ? { verdict: "allow", rationale: "A person approved the call" }
        : { verdict: "deny", rationale: "A person refused the call" },
  };
}
