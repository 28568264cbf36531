import { readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { installed, root } from "../../tools/project.ts";
import { runProcess, startProcess, tempFolder } from "./processes.ts";

/**
 * Bundles `entry` with wrangler and serves it on workerd. Node compatibility is off unless asked
 * for, which proves that the code needs none. `embedded` takes WASM as the JSR package has it. Other options go to miniflare (`bindings`,
 * `durableObjects`). End it with `stop()` or `await using`.
 */
export async function startWorker(entry, options = {}) {
  const { nodeCompat = false, compatibilityDate = "2026-12-01", ...others } = options;
  const { embedded = false, wrangler, ...miniflare } = others;
  const offByDefault = compatibilityDate < "2026-08-04";
  const compatibilityFlags = nodeCompat
    ? offByDefault ? ["nodejs_compat"] : []
    : offByDefault
    ? []
    : ["no_nodejs_compat", "no_nodejs_compat_v2"];
  const folder = tempFolder();
  const config = join(folder.path, "wrangler.json");
  const out = join(folder.path, "out");
  writeFileSync(
    config,
    JSON.stringify({
      name: "test",
      main: resolve(root, entry),
      compatibility_date: compatibilityDate,
      // This wrangler predates the date from which Node compatibility is the default.
      compatibility_flags: nodeCompat ? ["nodejs_compat"] : [],
      ...wrangler,
    }),
  );

  try {
    const bundled = await runProcess(
      [installed("wrangler"), "deploy", "--dry-run", "--config", config, "--outdir", out],
      {
        cwd: folder.path,
        env: {
          WRANGLER_SEND_METRICS: "false",
          WRANGLER_HIDE_BANNER: "true",
          WRANGLER_LOG_PATH: folder.path,
          ...embedded && { WRANGLER_BUILD_CONDITIONS: "worker,browser" },
        },
      },
    );
    if (bundled.code !== 0) throw new Error(`wrangler failed:\n${bundled.stdout}${bundled.stderr}`);

    const bundle = join(out, readdirSync(out).find((name) => name.endsWith(".js")));
    const settings = {
      modules: [
        { type: "ESModule", path: bundle },
        ...readdirSync(out).filter((name) => name.endsWith(".wasm"))
          .map((name) => ({ type: "CompiledWasm", path: join(out, name) })),
      ],
      modulesRoot: out,
      compatibilityDate,
      compatibilityFlags,
      ...miniflare,
    };
    // Miniflare would otherwise use the older workerd that it brings along.
    const server = startProcess(["node", "test/support/miniflare.mjs", JSON.stringify(settings)], {
      env: { MINIFLARE_WORKERD_PATH: installed("workerd") },
    });
    const [, url] = await server.waitFor(/ready (http\S+)\n/);
    const stop = async () => {
      server.child.stdin.end();
      await server.exited;
      folder.remove();
    };
    const request = (path, init) => fetch(url + path, init);
    /** The JSON of a reply that must be a success. */
    const json = async (path, init) => {
      const response = await request(path, init);
      if (response.ok) return response.json();
      throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
    };
    return {
      url,
      bundle,
      output: server.output,
      fetch: request,
      json,
      stop,
      [Symbol.asyncDispose]: stop,
    };
  } catch (error) {
    folder.remove();
    throw error;
  }
}
