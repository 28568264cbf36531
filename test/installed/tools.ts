// The tarball under Cloudflare's tools and Vite, each with its own workerd.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { root } from "../../tools/project.ts";
import {
  assertGuardsTheWorld,
  assertServesAndBans,
  manifest,
  npmProject,
  onNode,
  readmeService,
  serviceFiles,
  succeed,
  tarball,
  whileServing,
  writeFiles,
} from "../support/installs.ts";
import { needsRealData } from "../support/needs.ts";

const PACKAGES = [
  "wrangler@4.173.1",
  "vite@8.4.4",
  "@cloudflare/vite-plugin@1.70.2",
  "vitest@4.1.12",
  "@cloudflare/vitest-pool-workers@0.23.0",
  "@hono/vite-dev-server@0.26.1",
  ...["hono", "zod"].map((name) => `${name}@${manifest.devDependencies[name]}`),
];
const CORES = { cidr: true, cnab: 4000, histogram: 99, loadgen: true };

const worker = (main) => ({ name: "shop", main, compatibility_date: "2026-04-01" });

const FILES = {
  "cores.ts": readFileSync(join(root, "test/workers/cores.worker.ts"), "utf8"),
  "worker.ts": `
    import app from "./world.ts";
    import { useCores } from "./cores.ts";
    export default app.get("/wasm", async (c) => c.json(await useCores()));`,
  "lazy.ts": `export default {
    fetch: async (...args) => (await import("./worker.ts")).default.fetch(...args),
  };`,
  "vite.config.js": `
    import { cloudflare } from "@cloudflare/vite-plugin";
    export default { plugins: [cloudflare({ inspectorPort: false })] };`,
  "node.config.js": `
    import devServer from "@hono/vite-dev-server";
    export default { plugins: [devServer({ entry: "worker.ts" })] };`,
  "vitest.config.js": `
    import { cloudflareTest } from "@cloudflare/vitest-pool-workers";
    export default { plugins: [cloudflareTest({ wrangler: { configPath: "wrangler.json" } })] };`,
  "bound.ts": readmeService.replace(
    "failureStatuses",
    "allowServiceBindings: true, failureStatuses",
  ),
  "worker.test.js": `
    import { SELF } from "cloudflare:test";
    import { expect, test } from "vitest";
    import bound from "./bound.ts";

    const from = (client) => client ? { "cf-connecting-ip": client } : {};
    async function order(fetch, quantity, client) {
      const response = await fetch(new Request("https://shop.test/orders", {
        method: "POST",
        headers: { "content-type": "application/json", ...from(client) },
        body: JSON.stringify({ item: "tea", quantity }),
      }));
      return response.headers.get("x-blocked-reason") ?? response.status;
    }
    const self = (request) => SELF.fetch(request);

    test("blocks, bans and serves", async () => {
      expect(await order(self, 1, "8.8.8.8")).toBe("blacklist");
      const answers = [];
      for (const count of [1, 0, 0, 0, 0, 0, 1]) answers.push(await order(self, count, "203.0.113.7"));
      expect(answers).toEqual([201, 400, 400, 400, 400, 400, "auto_ban"]);
    }, 120_000);

    test("has every core", async () => {
      const response = await SELF.fetch("https://shop.test/wasm", { headers: from("203.0.113.9") });
      expect(await response.json()).toEqual(${JSON.stringify(CORES)});
    });

    test("lets in a request with no address only when told to, and still judges others", async () => {
      expect(await order(self, 1)).toBe("invalid_ip");
      for (let count = 0; count < 6; count++) expect(await order(bound.fetch, 0)).toBe(400);
      expect(await order(bound.fetch, 1)).toBe(201);
      expect(await order(bound.fetch, 1, "192.0.2.7")).toBe("blacklist");
      expect(await order(bound.fetch, 1, "junk")).toBe("invalid_ip");
    });`,
};

async function assertAllWorks(url) {
  await assertGuardsTheWorld(url);
  const response = await fetch(`${url}/wasm`, { headers: { "x-forwarded-for": "203.0.113.9" } });
  assertEquals(await response.json(), CORES);
}

test("the tarball works under", needsRealData("ip"), async (t) => {
  const env = onNode(24);
  using project = await npmProject(
    [await tarball(), ...PACKAGES],
    { ...serviceFiles(), ...FILES },
    env,
  );
  const cwd = project.path;
  const options = { cwd, env: { ...env, WRANGLER_LOG_PATH: cwd, XDG_CONFIG_HOME: cwd } };
  const tool = (name, ...args) => [join(cwd, "node_modules", ".bin", name), ...args];
  const wranglerDev = (port) =>
    tool("wrangler", "dev", "--ip=127.0.0.1", `--port=${port}`, "--inspector-port=0");
  const vite = (...args) => (port) =>
    tool("vite", ...args, "--host=127.0.0.1", `--port=${port}`, "--strictPort");
  const step = (name, main, work) =>
    t.test(name, () => {
      writeFiles(cwd, { "wrangler.json": worker(main) });
      return work();
    });

  await step(
    "wrangler dev, as the README has it",
    "main.ts",
    () => whileServing(wranglerDev, options, assertServesAndBans),
  );
  await step("wrangler dev", "worker.ts", () => whileServing(wranglerDev, options, assertAllWorks));
  await step(
    "import() in a handler",
    "lazy.ts",
    () => whileServing(wranglerDev, options, assertAllWorks),
  );
  await step(
    "Vitest in workerd",
    "worker.ts",
    () => succeed(tool("vitest", "run"), cwd, options.env),
  );
  await step("vite dev", "worker.ts", () => whileServing(vite("dev"), options, assertAllWorks));
  await step(
    "vite dev on Node",
    "worker.ts",
    () => whileServing(vite("dev", "--config=node.config.js"), options, assertAllWorks),
  );
  await step("vite build", "worker.ts", async () => {
    await succeed(tool("vite", "build"), cwd, options.env);
    await whileServing(vite("preview"), options, assertAllWorks);
  });
});
