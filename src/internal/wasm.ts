import { decodeBase64 } from "./bytes.ts";

/** What every core exports beside the functions of its WIT interface. */
export interface CoreMemory {
  memory: WebAssembly.Memory;
}

/**
 * Compiles an embedded core and returns a function that makes instances of it. Call it at module
 * scope: Workers allow compiling only while modules load, and instantiating at any time.
 */
export function compileCore<Exports>(name: string, base64: string): () => Exports & CoreMemory {
  let module: WebAssembly.Module;
  try {
    module = new WebAssembly.Module(decodeBase64(base64));
  } catch (cause) {
    throw new Error(
      `Cannot compile the ${name} WASM core. On Cloudflare Workers, import Keelson statically and ` +
        "set compatibility_date to 2025-06-01 or later, or add the flag allow_eval_during_startup.",
      { cause },
    );
  }
  return () => new WebAssembly.Instance(module).exports as Exports & CoreMemory;
}
