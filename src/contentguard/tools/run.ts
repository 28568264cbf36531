// Checks one call, runs it, and tracks what comes of it. Every kind of tool goes through this.
import { KeelsonError, messageOf } from "../../core/mod.ts";
import type { ContentGuard, ToolCallResult } from "../guard.ts";
import { isPlain } from "../leaves.ts";

/** A guarded tool was not run. Its message can be shown to the agent. */
export class ToolBlockedError extends KeelsonError<"TOOL_BLOCKED"> {
  /** The class's name. */
  override name = "ToolBlockedError";
  /** The verdict, with all the findings. */
  readonly result: ToolCallResult;

  /** Makes an error with the code `TOOL_BLOCKED`. */
  constructor(result: ToolCallResult) {
    super("TOOL_BLOCKED", `${result.tool} was not run (${result.verdict}): ${result.rationale}`);
    this.result = result;
  }
}

/** What the wrapped tools of one conversation share. */
export interface Watch {
  readonly guard: ContentGuard;
  readonly goal: string;
  readonly signal: AbortSignal | undefined;
}

/** One call of a tool. */
export interface Invocation {
  readonly tool: string;
  /** A copy of what the model gave, from {@linkcode copyOf}. */
  readonly args: unknown;
  /** The caller's own, besides the watch's. */
  readonly signal?: AbortSignal;
  run(): unknown;
}

/** A copy of a call's arguments, so that what runs is what was checked. */
export function copyOf(value: unknown, copies: Map<unknown, unknown> = new Map()): unknown {
  if (value instanceof URL) return new URL(value);
  if (!isPlain(value) && !Array.isArray(value)) {
    try {
      return structuredClone(value);
    } catch {
      // The check will name it.
      return value;
    }
  }
  if (copies.has(value)) return copies.get(value);
  const copy = (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
  copies.set(value, copy);
  for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key], copies);
  return copy;
}

function isA(tag: string, value: unknown): boolean {
  return Object.prototype.toString.call(value) === `[object ${tag}]`;
}

/** Whether `tool` was declared with `async function*`. */
export function isAsyncGeneratorFunction(tool: unknown): boolean {
  return isA("AsyncGeneratorFunction", tool);
}

function trackError({ guard }: Watch, { tool }: Invocation, error: unknown): void {
  guard.ingestResult({
    tool,
    result: error instanceof Error ? messageOf(error) : error,
    failed: true,
  });
}

function track({ guard }: Watch, { tool, args }: Invocation, result: unknown): void {
  // MCP reports a failure as a result, and in a stream as a message.
  const said = result as
    | { isError?: unknown; type?: unknown; result?: { isError?: unknown } }
    | undefined;
  const failed = Boolean(said?.isError ?? said?.result?.isError ?? said?.type === "error");
  guard.ingestResult({ tool, args, result, failed });
}

async function checkAndRun(watch: Watch, call: Invocation): Promise<unknown> {
  const { guard, goal } = watch;
  const signal = watch.signal && call.signal
    ? AbortSignal.any([watch.signal, call.signal])
    : watch.signal ?? call.signal;
  const result = await guard.check({ tool: call.tool, args: call.args, goal, signal });
  if (result.verdict !== "allow") throw new ToolBlockedError(result);
  try {
    return await call.run();
  } catch (error) {
    trackError(watch, call, error);
    throw error;
  }
}

async function* trackEach(
  watch: Watch,
  call: Invocation,
  items: AsyncIterable<unknown>,
): AsyncGenerator<unknown> {
  const iterator = items[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await Promise.resolve(iterator.next()).catch((error) => {
        trackError(watch, call, error);
        throw error;
      });
      if (!done || value !== undefined) track(watch, call, value);
      if (done) return value;
      yield value;
    }
  } finally {
    await iterator.return?.();
  }
}

function* trackEachNow(
  watch: Watch,
  call: Invocation,
  items: Iterable<unknown>,
): Generator<unknown> {
  try {
    for (const item of items) {
      track(watch, call, item);
      yield item;
    }
  } catch (error) {
    trackError(watch, call, error);
    throw error;
  }
}

/** Gives the tool's result. If that is a generator, each item is tracked as it is read. */
export async function runGuarded(watch: Watch, call: Invocation): Promise<unknown> {
  const result = await checkAndRun(watch, call);
  if (isA("AsyncGenerator", result)) {
    return trackEach(watch, call, result as AsyncIterable<unknown>);
  }
  if (isA("Generator", result)) return trackEachNow(watch, call, result as Iterable<unknown>);
  track(watch, call, result);
  return result;
}

/** Gives each item of a tool that returns an async iterable, or else its one result. */
export async function* streamGuarded(watch: Watch, call: Invocation): AsyncGenerator<unknown> {
  const result = await checkAndRun(watch, call);
  if (Symbol.asyncIterator in Object(result)) {
    return yield* trackEach(watch, call, result as AsyncIterable<unknown>);
  }
  track(watch, call, result);
  yield result;
}
