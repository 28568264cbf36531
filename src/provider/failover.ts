import { type Logger, messageOf } from "../core/mod.ts";
import { askAbout, checkFunction, checkOptions } from "../internal/mod.ts";
import { isFatal } from "../resilience/mod.ts";
import { ProviderError } from "./errors.ts";
import type { ProviderCallOptions } from "./types.ts";

/** Options for {@linkcode ProviderManager.run} and {@linkcode ProviderManager.stream}. */
export interface FailoverOptions extends ProviderCallOptions {
  /** Whether an error is worth trying the next provider. Default: all but a `FatalError`. */
  failoverIf?: (error: unknown) => boolean | PromiseLike<boolean>;
}

export function checkFailover(options: FailoverOptions): FailoverOptions {
  if (options instanceof AbortSignal) throw new TypeError("Pass the signal as { signal }");
  checkOptions("A failover", options, ["signal", "weight", "failoverIf"]);
  if (options.failoverIf !== undefined) checkFunction("failoverIf", options.failoverIf);
  return options;
}

/** Gives `work` each candidate in turn, until one succeeds. There must be at least one. */
export async function failover<Managed, Value>(
  candidates: AsyncIterable<[name: string, provider: Managed]>,
  work: (provider: Managed, options: ProviderCallOptions) => Value | PromiseLike<Value>,
  { failoverIf, ...options }: FailoverOptions,
  logger: Logger,
): Promise<Value> {
  const errors: unknown[] = [];
  const problems: string[] = [];
  for await (const [name, provider] of candidates) {
    try {
      return await work(provider, options);
    } catch (error) {
      options.signal?.throwIfAborted();
      if (isFatal(error)) throw error;
      const worthIt = async () => await failoverIf?.(error) ?? true;
      if (!await askAbout(error, worthIt, options.signal)) throw error;
      logger.warn("provider failed", { provider: name, error });
      errors.push(error);
      problems.push(`${name}: ${messageOf(error)}`);
    }
  }
  throw new ProviderError(
    "PROVIDER_FAILED",
    `Every available provider failed (${problems.join("; ")})`,
    {
      cause: new AggregateError(errors),
    },
  );
}
