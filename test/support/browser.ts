import { chromium } from "playwright-core";
import { findProgram, needsProgram } from "./needs.ts";

/** Test options that skip when Chromium is not installed. */
export function needsBrowser() {
  return needsProgram("chromium", "apt-get install chromium");
}

/** Window sizes for `open`. */
export const DESKTOP = { width: 1280, height: 900 };
export const PHONE = { width: 375, height: 740 };

const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-gpu",
  "--disable-quic",
  "--disable-sync",
  "--no-first-run",
  // No name resolves, so neither the browser nor a page can leave this machine.
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
];

/** Starts the installed Chromium, headless. End it with `stop()` or `await using`. */
export async function startBrowser() {
  const browser = await chromium.launch({ executablePath: findProgram("chromium"), args: QUIET });

  /**
   * Opens `url` in a window with cookies of its own. Options go to Playwright's `newContext`.
   * `problems` gathers script errors, console errors and dialogs, and `requests` every URL asked for.
   */
  async function open(url, options = {}) {
    const context = await browser.newContext({ viewport: DESKTOP, ...options });
    const page = await context.newPage();
    const problems = [];
    const requests = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (line) => line.type() === "error" && problems.push(line.text()));
    page.on("dialog", (dialog) => {
      problems.push(`dialog: ${dialog.message()}`);
      dialog.dismiss();
    });
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(url);
    return { page, problems, requests };
  }

  const stop = () => browser.close();
  return { browser, open, stop, [Symbol.asyncDispose]: stop };
}

/** Whether the page is wider than its window, and so scrolls sideways. */
export function overflows(page) {
  return page.evaluate(() => {
    const { scrollWidth, clientWidth } = document.documentElement;
    return scrollWidth > clientWidth;
  });
}
