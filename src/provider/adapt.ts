import { checkFunction, checkOptions, checkText, overlay } from "../internal/mod.ts";
import type { ProviderCallOptions, RequestProvider } from "./types.ts";
import { checkProvider } from "./wrap.ts";

/** Options for {@linkcode adaptProvider}. */
export interface AdaptProviderOptions<Input, Output, BackendInput, BackendOutput> {
  /** The adapted provider's name. Default: the backend's. */
  name?: string;
  /** Turns your input into the backend's. */
  input: (input: Input, options?: ProviderCallOptions) => BackendInput | Promise<BackendInput>;
  /** Turns the backend's output into yours. */
  output: (output: BackendOutput, input: Input) => Output | Promise<Output>;
}

/**
 * Gives a backend the types of your domain, so that it can stand in for others.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { adaptProvider } from "@keelson/kit/provider";
 *
 * const backend = { name: "v1", execute: (text: string) => Promise.resolve({ size: text.length }) };
 * const digits = adaptProvider(backend, { input: (n: number) => `${n}`, output: ({ size }) => size });
 * assert.deepEqual(await digits.execute(1234), 4);
 * ```
 */
export function adaptProvider<Input, Output, BackendInput, BackendOutput>(
  backend: RequestProvider<BackendInput, BackendOutput>,
  options: AdaptProviderOptions<Input, Output, NoInfer<BackendInput>, NoInfer<BackendOutput>>,
): RequestProvider<Input, Output> {
  checkFunction("provider.execute", checkProvider(backend).execute);
  checkOptions("adaptProvider", options, ["name", "input", "output"]);
  const toBackend = checkFunction("input", options.input);
  const fromBackend = checkFunction("output", options.output);
  return overlay(backend, {
    name: checkText("name", options.name ?? backend.name),
    execute: async (input: Input, passed?: ProviderCallOptions) =>
      fromBackend(await backend.execute(await toBackend(input, passed), passed), input),
  });
}
