// Makes the pictures in docs/images from the real product. It needs Chromium.
import { mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "./project.ts";

// The tests' helpers have no types, and a computed name keeps them out of the type check.
const support = (name: string) => import(`../test/support/${name}.ts`);
const { startBrowser } = await support("browser");
const { runProcess, script, startProcess, tempFolder } = await support("processes");

const IMAGES = join(root, "docs", "images");
const MAX_BYTES = 150_000;
const WIDTH = 1100;

async function run(path: string, args: string[]): Promise<void> {
  const { code, stdout, stderr } = await runProcess(script(path, args));
  if (code !== 0) throw new Error(`${path} failed:\n${stdout}${stderr}`);
}

/** Loads the orders example, and gives the path of the report. */
async function loadReport(folder: string): Promise<string> {
  const page = join(folder, "report.html");
  await using service = startProcess(script("examples/orders/deno.ts"), { env: { PORT: "0" } });
  const [url] = await service.waitFor(/http:\/\/127\.0\.0\.1:\d+/);
  const plan = ["examples/load/orders.yaml", "--url", `${url}/orders/1`, "--rate", "200"];
  await run("src/cli/mod.ts", ["load", "run", ...plan, "--html", page]);
  return page;
}

/** Finds the shop example's bugs, and gives the path of one's timeline. */
async function timeline(folder: string): Promise<string> {
  await run("examples/shop/main.ts", ["10", folder]);
  return join(folder, "double-charge.html");
}

using folder = tempFolder();
// The heights end after the first chart, and after the second charge.
const pictures = [
  { name: "load-report.png", file: await loadReport(folder.path), height: 866 },
  { name: "timeline.png", file: await timeline(folder.path), height: 956 },
];

mkdirSync(IMAGES, { recursive: true });
await using browser = await startBrowser();
for (const { name, file, height } of pictures) {
  const path = join(IMAGES, name);
  const { page } = await browser.open(pathToFileURL(file).href, {
    viewport: { width: WIDTH, height },
  });
  await page.screenshot({ path });
  const { size } = statSync(path);
  if (size > MAX_BYTES) throw new Error(`${name} has ${size} bytes, and may have ${MAX_BYTES}`);
  console.log(`docs/images/${name}: ${size} bytes`);
}
