import { checkFunction, mustBe, neverAborted } from "../internal/mod.ts";

/** What a policy hands to the work it runs. */
export interface RunContext {
  /** Aborts when the caller cancels or a timeout passes. Pass it on to `fetch` and the like. */
  readonly signal: AbortSignal;
  /** Which call this is under the nearest retry, from 1. */
  readonly attempt: number;
  /** The tokens that this call takes from a rate limiter. */
  readonly weight: number;
}

/** Options for {@linkcode Policy.run}. A {@linkcode RunContext} fits, so policies nest by hand. */
export interface RunOptions {
  /** Cancels the call, in queues and sleeps too. It then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** The attempt number to pass on. Default: 1. */
  readonly attempt?: number;
  /** The tokens to take from a rate limiter. Default: 1. */
  readonly weight?: number;
}

/** What a policy runs. */
export type Work<Value> = (context: RunContext) => Value | PromiseLike<Value>;

/** A rule for running work. `Substitute` is what a fallback may give in place of the value. */
export interface Policy<Substitute = never> {
  /** Runs `work` under the rule. Failures are rejections, never synchronous throws. */
  run<Value>(work: Work<Value>, options?: RunOptions): Promise<Value | Substitute>;
  /** Never set. It carries the type, which cannot be inferred from a generic method. */
  readonly "~substitute"?: [Substitute];
}

/** What a composition of `Policies` may give in place of the value. */
export type SubstituteOf<Policies> = Policies extends Policy<unknown>
  ? "~substitute" extends keyof Policies ? NonNullable<Policies["~substitute"]>[0] : never
  : never;

/** A policy's own part, called with a complete context whose signal has not aborted. */
export type Rule<Substitute = never> = <Value>(
  work: Work<Value>,
  context: InnerContext,
) => Promise<Value | Substitute>;

/** Told of work that goes on after its caller has been answered. */
export type OnAbandoned = (work: Promise<unknown>) => void;

/** The key under which a bulkhead listens, in the context, for what a timeout inside it abandons. */
export const ON_ABANDONED = Symbol("onAbandoned");

/** A context as it passes between policies. */
export interface InnerContext extends RunContext {
  readonly [ON_ABANDONED]?: OnAbandoned;
}

const rules = new WeakMap<Policy<unknown>["run"], Rule<unknown>>();

export function contextOf(options: RunOptions | undefined): InnerContext {
  if (options?.signal === undefined && options instanceof AbortSignal) {
    throw new TypeError("Pass the signal to run() as { signal }");
  }
  const context = {
    signal: options?.signal ?? neverAborted(),
    attempt: options?.attempt ?? 1,
    weight: options?.weight ?? 1,
  };
  const onAbandoned = (options as InnerContext | undefined)?.[ON_ABANDONED];
  return onAbandoned ? { ...context, [ON_ABANDONED]: onAbandoned } : context;
}

/** Turns a rule into the `run` of a policy. */
export function runner(rule: Rule): Policy["run"];
export function runner<Substitute>(rule: Rule<Substitute>): Policy<Substitute>["run"];
export function runner<Substitute>(rule: Rule<Substitute>): Policy<Substitute>["run"] {
  function run<Value>(work: Work<Value>, options?: RunOptions): Promise<Value | Substitute> {
    try {
      options?.signal?.throwIfAborted();
      return rule(checkFunction("work", work), contextOf(options));
    } catch (error) {
      return Promise.reject(error);
    }
  }
  rules.set(run, rule);
  return run;
}

/** Calls `work`, with a synchronous throw as a rejection. Cheaper than an async function. */
export function invoke<Value>(work: Work<Value>, context: RunContext): Promise<Value> {
  try {
    return Promise.resolve(work(context));
  } catch (error) {
    return Promise.reject(error);
  }
}

/**
 * Nests policies, the first outermost. The result is a policy too.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { bulkhead, circuitBreaker, compose, retry, timeout } from "@keelson/kit/resilience";
 *
 * const policy = compose(retry({ attempts: 3 }), circuitBreaker(), bulkhead(), timeout("2s"));
 * assert.deepEqual(await policy.run(({ attempt }) => attempt), 1);
 * ```
 */
export function compose<Policies extends readonly Policy<unknown>[]>(
  ...policies: Policies
): Policy<SubstituteOf<Policies[number]>> {
  const nested = policies.length === 0 ? invoke : policies.map(ruleOf).reduceRight(
    (inner, outer) => (work, context) => outer((passed) => inner(work, passed), context),
  );
  return { run: runner(nested as Rule<SubstituteOf<Policies[number]>>) };
}

/** Our own policies are entered past `run`, so that a call is checked once and not once a layer. */
function ruleOf(policy: Policy<unknown>, index: number): Rule<unknown> {
  if (typeof policy?.run !== "function") {
    throw new TypeError(mustBe(`Argument ${index + 1} of compose`, "a policy", policy));
  }
  return rules.get(policy.run) ??
    ((work, context) =>
      invoke(
        () => policy.run((passed) => work(contextOf({ ...context, ...passed })), context),
        context,
      ));
}
