import { checkOptions, coreLabel, type CoreName, mustBe, providedCores } from "../internal/mod.ts";

/** Compiled copies of the package's `src/<name>/core.wasm` files. */
export interface WasmModules {
  /** Optional everywhere: without it, lookups use a binary search. */
  cidr?: WebAssembly.Module;
  /** For reading bank files. */
  cnab?: WebAssembly.Module;
  /** For histograms. */
  histogram?: WebAssembly.Module;
  /** For synthetic traffic, and so for simulations. */
  loadgen?: WebAssembly.Module;
}

const NAMES: readonly CoreName[] = ["cidr", "cnab", "histogram", "loadgen"];

/**
 * Hands in compiled WASM cores, for a runtime that refuses to compile the embedded ones. That is
 * the JSR package on Cloudflare Workers, when it is loaded after start-up. Call it before the
 * module's first use. Throws a `TypeError` for anything but the named core.
 */
export function provideWasm(modules: WasmModules): void {
  checkOptions("provideWasm", modules, NAMES);
  for (const name of NAMES) {
    const module = modules[name];
    if (module === undefined) continue;
    if (!(module instanceof WebAssembly.Module) || !coreLabel(module)?.startsWith(`${name} `)) {
      throw new TypeError(mustBe(name, `the WebAssembly.Module of src/${name}/core.wasm`, module));
    }
    providedCores[name] = module;
  }
}
