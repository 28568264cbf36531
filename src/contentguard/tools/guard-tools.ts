import { checkFunction, checkOptions, mustBe } from "../../internal/mod.ts";
import type { ContentGuard } from "../guard.ts";
import { isPlain } from "../leaves.ts";
import { guardSdkTool, isSdkTool } from "./ai-sdk.ts";
import { guardMcpClient, isMcpClient, isMcpContext, type McpClient } from "./mcp.ts";
import { copyOf, isAsyncGeneratorFunction, runGuarded, type Watch } from "./run.ts";

/** Options for {@linkcode guardTools}. */
export interface GuardToolsOptions {
  /** What the user asked the agent to do. */
  goal: string;
  /** Cancels the checks. */
  signal?: AbortSignal;
}

/** The same tools, each now asynchronous. */
export type GuardedTools<Tools> = {
  [Name in keyof Tools]: Tools[Name] extends (...args: infer Args) => infer Value
    ? (...args: Args) => Promise<Awaited<Value>>
    : never;
};

/** The members of `tools`. Of a class's instance, its methods, and none of its state. */
function toolsOf(tools: object): [name: string, tool: unknown][] {
  if (isPlain(tools)) return Object.entries(tools);
  const found = new Map<string, unknown>();
  for (
    let level = tools;
    level && level !== Object.prototype;
    level = Object.getPrototypeOf(level)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      const isTool = (typeof value === "function" && name !== "constructor") ||
        (isSdkTool(value) && "inputSchema" in value);
      if (isTool && !found.has(name)) found.set(name, value);
    }
  }
  return [...found];
}

function guardFunction(watch: Watch, tool: string, original: unknown, owner: object): unknown {
  const run = checkFunction(`tools.${tool}`, original) as (...args: unknown[]) => unknown;
  async function guarded(given: unknown, ...rest: unknown[]): Promise<unknown> {
    const isContext = isMcpContext(given);
    const args = isContext ? undefined : copyOf(given);
    return await runGuarded(watch, {
      tool,
      args,
      run: () => run.call(owner, isContext ? given : args, ...rest),
    });
  }
  if (!isAsyncGeneratorFunction(run)) return guarded;
  // A loop can read it as it read the original, with no await of its own.
  return (given: unknown, ...rest: unknown[]) => {
    const opened = guarded(given, ...rest);
    return Object.assign(opened, {
      async *[Symbol.asyncIterator]() {
        yield* await opened as AsyncIterable<unknown>;
      },
    });
  };
}

/**
 * Wraps tool functions, so that each call is checked first and its result, or its error, is tracked
 * as untrusted. The first parameter is what is checked; later ones are yours, and pass through.
 *
 * A call that is not allowed rejects with a `ToolBlockedError`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ContentGuard, guardTools, ToolBlockedError } from "@keelson/kit/contentguard";
 *
 * const tools = guardTools(new ContentGuard(), { read: () => "A web page." }, { goal: "Read it" });
 * await tools.read();
 * // Untrusted text has been read now, and this guard has no stage that could allow a call.
 * await assert.rejects(() => tools.read(), ToolBlockedError);
 * ```
 */
export function guardTools<Tools extends Record<string, (...args: never[]) => unknown>>(
  guard: ContentGuard,
  tools: Tools,
  options: GuardToolsOptions,
): GuardedTools<Tools>;
/**
 * Wraps an MCP client. Each `callTool` is checked first, and what the server says, its tools'
 * descriptions included, is tracked as untrusted.
 */
export function guardTools<Client extends McpClient>(
  guard: ContentGuard,
  tools: Client,
  options: GuardToolsOptions,
): Client;
/** Wraps the tools of the Vercel AI SDK, or the methods of an object, in the same way. */
export function guardTools<Tools extends object>(
  guard: ContentGuard,
  tools: Tools,
  options: GuardToolsOptions,
): {
  [Name in keyof Tools]: Tools[Name] extends (...args: never[]) => unknown
    ? GuardedTools<Tools>[Name]
    : Tools[Name];
};
export function guardTools(guard: ContentGuard, tools: object, options: GuardToolsOptions): object {
  const { goal, signal } = checkOptions("guardTools", options, ["goal", "signal"]);
  if (
    typeof tools !== "object" || tools === null || tools instanceof Promise || tools instanceof Map
  ) {
    throw new TypeError(mustBe("tools", "an object of tools by name, or an MCP client", tools));
  }
  const watch = { guard, goal, signal };
  if (isMcpClient(tools)) return guardMcpClient(watch, tools);
  // No prototype, as a model chooses the name that is looked up here.
  const guarded = Object.create(null);
  for (const [name, tool] of toolsOf(tools)) {
    guarded[name] = isSdkTool(tool)
      ? guardSdkTool(watch, name, tool)
      : guardFunction(watch, name, tool, tools);
  }
  return guarded;
}
