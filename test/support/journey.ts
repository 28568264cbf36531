// A visitor's and an admin's way through a generated application, in Chromium.
import { join } from "node:path";
import process from "node:process";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { DESKTOP, overflows, PHONE, startBrowser } from "./browser.ts";
import { eventually } from "./processes.ts";

/** The module that the journey needs, and the admin. */
export const TICKETS = [
  "tickets",
  "title:string",
  "due:date?",
  "state:enum=open,closed",
  "owner:references",
];
export const ADMIN = { email: "root@example.com", password: "correct horse" };

const ANA = "ana@example.com";
const MARKUP = "<script>alert(1)</script>";

/** Checks the page at both widths. With SCREENSHOTS set to a folder, it also saves them. */
async function inspect(page, name) {
  for (const [size, viewport] of Object.entries({ phone: PHONE, desktop: DESKTOP })) {
    await page.setViewportSize(viewport);
    assertEquals(await overflows(page), false, `${name} on a ${size}`);
    const folder = process.env.SCREENSHOTS;
    if (folder) {
      await page.screenshot({ path: join(folder, `${name}-${size}.png`), fullPage: true });
    }
  }
  const unlabelled = await page.locator("input:not([type=hidden]), textarea, select")
    .evaluateAll((all) => all.filter((one) => one.labels.length === 0 && !one.ariaLabel).length);
  assertEquals([unlabelled, await page.locator("h1").count()], [0, 1], name);
}

function actionsOn(page) {
  const press = (role, name) =>
    Promise.all([
      page.waitForEvent("load"),
      page.getByRole(role, { name, exact: true }).last().press("Enter"),
    ]);
  async function send(button, values = {}) {
    for (const [name, value] of Object.entries(values)) {
      const control = page.locator(`main [name="${name}"]`);
      await (name === "state" ? control.selectOption(value) : control.fill(value));
    }
    await press("button", button);
  }
  return {
    follow: (name) => press("link", name),
    send,
    status: () => page.getByRole("status").innerText(),
  };
}

/** The link of a kind in the newest such mail, from the page that shows mail in development. */
export function mailedLink(url, kind) {
  const pattern = new RegExp(`href="([^"]+/account/${kind}\\?token=\\w+)"`);
  return eventually(
    async () => pattern.exec(await (await fetch(`${url}/_keelson/mail`)).text())?.[1],
    kind,
  );
}

async function getAnAccount(page, url) {
  const { follow, send, status } = actionsOn(page);
  await follow("Tickets");
  await follow("Register");
  await inspect(page, "register");
  await send("Create account", {
    name: MARKUP,
    email: "Ana@example.com",
    password: "first password",
  });
  await inspect(page, "sent");
  const confirmation = await mailedLink(url, "confirm");
  await page.goto(`${url}/_keelson/mail`);
  await inspect(page, "mail");
  await page.goto(confirmation);
  await send("Confirm");
  assertEquals([await status(), page.url()], [`Welcome, ${MARKUP}.`, `${url}/tickets`]);

  await send("Log out");
  await follow("Log in");
  await follow("Forgot your password?");
  await send("Send me a link", { email: ANA });
  await page.goto(await mailedLink(url, "reset"));
  await inspect(page, "reset");
  await send("Set password", { password: "second password" });
  await send("Log out");
  await follow("Log in");
  await send("Log in", { email: ANA, password: "first password" });
  await page.waitForFunction(() => document.activeElement.role === "alert");
  await inspect(page, "login");
  await send("Log in", { password: "second password" });
}

async function keepATicket(page) {
  const { follow, send } = actionsOn(page);
  await follow("Tickets");
  await follow("New ticket");
  await send("Save", { title: " ", due: "2030-03-10", state: "open" });
  assertStringIncludes(await page.getByRole("alert").innerText(), "Title: This field is required");
  await inspect(page, "new");
  await send("Save", { title: "Printer" });
  await follow("Edit");
  await send("Save", { title: MARKUP });
  assertEquals(await page.locator("h1").innerText(), MARKUP);
  await inspect(page, "show");
  await follow("Tickets");
  await inspect(page, "list");
}

async function editAsAdmin(page) {
  const { follow, send } = actionsOn(page);
  await send("Log in", ADMIN);
  await inspect(page, "admin-accounts");
  await follow("Tickets");
  await send("Search", { q: "alert" });
  await inspect(page, "admin-list");
  await follow(MARKUP);
  await inspect(page, "admin-edit");
  await send("Save", { title: "Red alert", state: "closed" });
  assertMatch(page.url(), /q=alert/);
  await follow("Jobs");
  await inspect(page, "admin-jobs");
}

/** Registers, confirms, resets the password, makes and edits a ticket, and edits it in the admin. */
export async function makeJourney(url) {
  await using browser = await startBrowser();
  const ana = await browser.open(url);
  await getAnAccount(ana.page, url);
  await keepATicket(ana.page);
  const admin = await browser.open(`${url}/admin`);
  await editAsAdmin(admin.page);

  await ana.page.reload();
  assertEquals(await ana.page.getByRole("cell").allInnerTexts(), [
    "Red alert",
    "2030-03-10",
    "closed",
  ]);
  await ana.page.goto(`${url}/openapi.html`);
  await ana.page.getByText("PUT /tickets/api/{id}").click();
  await inspect(ana.page, "api");
  const requests = [...ana.requests, ...admin.requests];
  assertMatch(requests.join(), /\/static\/app-[\da-f]{12}\.css/);
  assertEquals(requests.filter((asked) => !asked.startsWith(url)), []);
  assertEquals([...ana.problems, ...admin.problems].filter((text) => !text.includes("422")), []);
}
