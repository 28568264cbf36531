// Tools of the Vercel AI SDK, known by their shape.
import { promiseOf } from "../../internal/mod.ts";
import { copyOf, isAsyncGeneratorFunction, streamGuarded, type Watch } from "./run.ts";

interface SdkTool {
  type?: string;
  description?: string;
  inputSchema?: { jsonSchema?: unknown };
  execute?(input: unknown, options?: { abortSignal?: AbortSignal }): unknown;
  toModelOutput?(output: unknown): unknown;
}

export function isSdkTool(value: unknown): value is SdkTool {
  return typeof value === "object" && value !== null &&
    ("inputSchema" in value || "execute" in value);
}

/** The SDK takes the last item of a tool that streams for its result. */
async function lastOf(items: AsyncIterable<unknown>): Promise<unknown> {
  let last: unknown;
  for await (last of items);
  return last;
}

/** A tool that `isForeign` was described by a server at run time, so its description is untrusted. */
export function guardSdkTool(
  watch: Watch,
  tool: string,
  original: SdkTool,
  isForeign: boolean = original.type === "dynamic",
): SdkTool {
  const { execute, toModelOutput, description } = original;
  const note = (result: unknown): void => watch.guard.ingestResult({ tool, result, failed: true });
  if (isForeign) {
    note({ tool, description, input: original.inputSchema?.jsonSchema });
  }
  if (execute === undefined) {
    note(`The tool ${tool} runs elsewhere, and its results are not tracked.`);
    return original;
  }

  const streams = isAsyncGeneratorFunction(execute);
  return {
    ...original,
    execute(input, options): unknown {
      const args = copyOf(input);
      const run = () => execute.call(original, args, options);
      const items = streamGuarded(watch, { tool, args, signal: options?.abortSignal, run });
      return streams ? items : lastOf(items);
    },
    ...toModelOutput && {
      toModelOutput: (output) =>
        promiseOf(() => toModelOutput.call(original, output)).then((shown) => (note(shown), shown)),
    },
  };
}
