import { decodeBase64 } from "./bytes.ts";
import { KeelsonError } from "./error.ts";

/** The modules that have a WASM core. */
export type CoreName = "cidr" | "cnab" | "histogram" | "loadgen";

/** What every core exports beside the functions of its WIT interface. */
export interface CoreMemory {
  memory: WebAssembly.Memory;
}

/** One core, and what became of loading it. */
export interface CoreLoader<Exports> {
  name: CoreName;
  /** An instance with a memory of its own, or `undefined` if the core cannot be had. */
  tryInstance(): Exports & CoreMemory | undefined;
  /** Whether there will be one. */
  available(): boolean;
  /** Why compiling failed. */
  cause?: unknown;
}

/** Modules that the application compiled, for where we may not. */
export const providedCores: Partial<Record<CoreName, WebAssembly.Module>> = {};

/** The custom section in which each binary holds its core's name and the hash of its code. */
export const CORE_SECTION = "keelson";

/** The name and the hash that `module` was built with, if it is one of ours. */
export function coreLabel(module: WebAssembly.Module): string | undefined {
  const [section] = WebAssembly.Module.customSections(module, CORE_SECTION);
  return section && new TextDecoder().decode(section);
}

/**
 * Loads the core that has this `label`, from base64 or from a module that a bundler imported. It
 * never throws. Call it at module scope, since Workers allow compiling only while they start.
 */
export function loadCore<Exports>(
  label: `${CoreName} ${string}`,
  binary: string | WebAssembly.Module,
): CoreLoader<Exports> {
  const name = label.split(" ")[0] as CoreName;
  let module: WebAssembly.Module | undefined;
  let cause: unknown;
  try {
    module = typeof binary === "string" ? new WebAssembly.Module(decodeBase64(binary)) : binary;
  } catch (error) {
    cause = error;
  }

  function available(): boolean {
    const provided = providedCores[name];
    if (!module && provided && coreLabel(provided) === label) module = provided;
    return module !== undefined;
  }

  const tryInstance = () =>
    available() ? new WebAssembly.Instance(module!).exports as Exports & CoreMemory : undefined;
  return { name, tryInstance, available, cause };
}

/** An instance of a core that its module cannot do without, or else `WASM_UNAVAILABLE`. */
export function instantiate<Exports>(
  { name, tryInstance, cause }: CoreLoader<Exports>,
): Exports & CoreMemory {
  const instance = tryInstance();
  if (instance) return instance;
  const why = providedCores[name]
    ? `The ${name} module given to provideWasm is from another version of Keelson.`
    : `This runtime did not let Keelson compile its ${name} WASM core.`;
  throw new KeelsonError(
    "WASM_UNAVAILABLE",
    `${why} Install @keelson/kit from npm, or import its file src/${name}/core.wasm and call ` +
      `provideWasm({ ${name} }) from @keelson/kit/core.`,
    { cause },
  );
}
