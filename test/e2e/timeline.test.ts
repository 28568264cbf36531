import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assert, assertEquals } from "@std/assert";
import { memoryStore } from "../../src/store/mod.ts";
import { once, violationOf } from "../sim/support.ts";
import { needsBrowser, overflows, startBrowser } from "../support/browser.ts";
import { tempFolder } from "../support/processes.ts";

const MARKUP = "<script>alert(1)</script><img src=x>";

test(
  "a failure's page has a lane for each node, and shows text as text",
  needsBrowser(),
  async () => {
    const found = await violationOf(
      once(async (node, sim) => {
        await fetch("http://shop.test/", { method: "POST", body: MARKUP });
        node.crash();
        sim.fail(MARKUP);
      }, {
        globals: true,
        setup(sim) {
          sim.network.route("pay.test", () => new Response());
          return sim.node("shop.test", async () => {
            await memoryStore().set("at start-up", 1);
            return () => fetch("http://pay.test/");
          });
        },
      }).run({ seed: 1 }),
    );
    using folder = tempFolder();
    const url = pathToFileURL(join(folder.path, "failure.html"));
    writeFileSync(url, found.toHtml());

    await using browser = await startBrowser();
    const { page, problems, requests } = await browser.open(url.href);
    assertEquals(await page.locator("h2").allTextContents(), ["steps", "shop.test", "pay.test"]);
    assertEquals(await page.locator("h1").textContent(), `operation "step" failed: ${MARKUP}`);
    const middleOf = async (locator) => {
      const { x, width } = await locator.boundingBox();
      return Math.round(x + width / 2);
    };
    assertEquals(
      await middleOf(page.locator(".node.fault")),
      await middleOf(page.locator("h2").nth(1)),
    );

    const startUp = page.getByText("at start-up");
    assert(!await startUp.isVisible());
    await page.getByRole("checkbox").check();
    assert(await startUp.isVisible());
    assertEquals([problems, requests, await overflows(page)], [[], [url.href], false]);
  },
);
