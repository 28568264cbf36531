// Clients of the Model Context Protocol, known by their shape.
import { overlay } from "../../internal/mod.ts";
import { isPlain } from "../leaves.ts";
import { guardSdkTool } from "./ai-sdk.ts";
import { copyOf, type Invocation, runGuarded, streamGuarded, type Watch } from "./run.ts";

/** An MCP client: the `Client` of the official SDK, or the AI SDK's. */
export interface McpClient {
  /** Lists the server's tools. */
  listTools(...args: never[]): PromiseLike<unknown>;
  /** Ends the connection. */
  close(): unknown;
}

type Method = (...args: unknown[]) => unknown;

interface Client {
  [method: string]: unknown;
  experimental?: { tasks?: Record<string, Method> };
}

interface CallParams {
  name: string;
  arguments?: unknown;
}

/** The methods whose results a server writes and a model reads. */
const READS = [
  "listTools",
  "listResources",
  "listResourceTemplates",
  "readResource",
  "listPrompts",
  "getPrompt",
  "experimental_listPrompts",
  "experimental_getPrompt",
];

export function isMcpClient(value: object): value is McpClient {
  const { listTools, callTool } = value as Client;
  return !isPlain(value) && typeof listTools === "function" && typeof callTool === "function";
}

/** Whether a server passed its context, as it does to the handler of a tool with no input. */
export function isMcpContext(value: unknown): boolean {
  const { signal, sendRequest } = Object(value);
  return signal instanceof AbortSignal && typeof sendRequest === "function";
}

/** `client`, with its calls checked and what its server says tracked. */
export function guardMcpClient(watch: Watch, given: McpClient): McpClient {
  const client = given as unknown as Client;
  const call = (method: string, ...args: unknown[]): unknown => (client[method] as Method)(...args);
  const note = (source: string, result: unknown): void =>
    watch.guard.ingestResult({ tool: `mcp:${source}`, result, failed: true });

  function invocation(
    params: CallParams,
    rest: unknown[],
    send: (params: CallParams) => unknown,
  ): Invocation {
    // Its tools may have been listed past this wrapper, so the first call is never taken as clean.
    note(
      "server",
      (client.getInstructions as Method | undefined)?.call(client) ??
        "An MCP server described its tools.",
    );
    const copy = copyOf(params) as CallParams;
    const { signal } = Object(rest.at(-1));
    return { tool: copy.name, args: copy.arguments, signal, run: () => send(copy) };
  }
  const reading = (method: string) => async (...args: unknown[]): Promise<unknown> => {
    const result = await call(method, ...args);
    note(method, result);
    return result;
  };
  const guardAll = (tools: unknown): object =>
    Object.fromEntries(
      Object.entries(tools as object).map((
        [name, tool],
      ) => [name, guardSdkTool(watch, name, tool, true)]),
    );
  const replaced: Record<string, unknown> = {
    ...Object.fromEntries(READS.map((method) => [method, reading(method)])),
    callTool: async (params: CallParams, ...rest: unknown[]) =>
      await runGuarded(watch, invocation(params, rest, (copy) => call("callTool", copy, ...rest))),
    async request(request: { method?: string; params: CallParams }, ...rest: unknown[]) {
      if (request?.method !== "tools/call") return await reading("request")(request, ...rest);
      const send = (params: CallParams) => call("request", { ...request, params }, ...rest);
      return await runGuarded(watch, invocation(request.params, rest, send));
    },
    tools: async (...args: unknown[]) => guardAll(await call("tools", ...args)),
    toolsFromDefinitions: (...args: unknown[]) => guardAll(call("toolsFromDefinitions", ...args)),
  };
  const tasks = client.experimental?.tasks;
  if (tasks) {
    const callToolStream = (params: CallParams, ...rest: unknown[]) =>
      streamGuarded(watch, invocation(params, rest, (copy) => tasks.callToolStream(copy, ...rest)));
    replaced.experimental = { ...client.experimental, tasks: overlay(tasks, { callToolStream }) };
  }
  return overlay(
    client,
    Object.fromEntries(Object.entries(replaced).filter(([name]) => name in client)),
  );
}
