// Loads Keelson after start-up, when workerd no longer compiles WASM from bytes.
import cnab from "../../src/cnab/core.wasm";
import histogram from "../../src/histogram/core.wasm";
import loadgen from "../../src/loadgen/core.wasm";

export default {
  async fetch(request) {
    const { useCores } = await import("./cores.worker.ts");
    if (request.url.endsWith("/provide")) {
      (await import("@keelson/kit/core")).provideWasm({ cnab, histogram, loadgen });
    }
    return Response.json(await useCores());
  },
};
