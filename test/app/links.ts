import { readFileSync } from "node:fs";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { TestClient } from "../../src/app/testing/mod.ts";
import { SimulatedClock } from "../../src/core/mod.ts";
import { PASSWORD, pathOf, site, textOf, whoIs } from "./support.ts";

const ANA = "ana@example.com";
const NEW = "battery staple";
const register = (client, email, path = "/account/register") =>
  client.submit(path, { name: "Ana", email, password: PASSWORD });
const forget = (app, email) => new TestClient(app).submit("/account/forgot", { email });

export function linkTests(it) {
  it("a link stored in version 2 still resets the password", async ({ db }) => {
    const saved = readFileSync(
      new URL(`fixtures/accounts-v2-${db.dialect}.sql`, import.meta.url),
      "utf8",
    );
    for (const statement of saved.split(/;\n\n/)) await db.exec(statement);
    const client = new TestClient((await site(db, { mail: true })).app);
    await client.submit(`/account/reset?token=${"ab".repeat(32)}`, { password: NEW });
    assertEquals(await whoIs(client), ANA);
  });

  it("an account exists once its link is followed, which leads to the page asked for", async ({ db }) => {
    const { app, accounts, takeMail } = await site(db, { mail: true });
    const client = new TestClient(app);
    await register(client, ANA, "/account/register?next=/account/profile");
    const [{ path }] = await takeMail();
    await new TestClient(app).get(path);
    assertEquals([await accounts.findByEmail(ANA), await whoIs(client)], [undefined, "nobody"]);
    assertEquals(pathOf(await client.submit(path)), "/account/profile");
    assertEquals(typeof (await accounts.findByEmail(ANA)).confirmedAtMs, "number");
    assertEquals((await client.submit(path)).status, 410);
  });

  it("in another browser, confirming needs the password of the registration", async ({ db }) => {
    const { app, takeMail } = await site(db, { mail: true });
    await register(new TestClient(app), ANA);
    const [[{ path }], other] = [await takeMail(), new TestClient(app)];
    assertEquals((await other.submit(path, { password: "another's" })).status, 422);
    await other.submit(path, { password: PASSWORD });
    assertEquals(await whoIs(other), ANA);
  });

  it("neither registering nor forgetting tells whether an address is known", async ({ db }) => {
    const { app, member, takeMail } = await site(db, { mail: true });
    await member(ANA);
    async function seen(email) {
      const client = new TestClient(app);
      const responses = [
        await register(client, email),
        await client.submit("/account/forgot", { email }),
        await client.submit("/account/login", { email, password: "wrong" }),
      ];
      const pages = await Promise.all(responses.map(textOf));
      return [responses.map(pathOf), pages.map((page) => page.replace(/ value="[^"]*"/g, ""))];
    }
    assertEquals(await seen(ANA), await seen("bia@example.com"));
    assertEquals((await takeMail()).map(({ to, subject }) => `${to} ${subject}`).sort(), [
      `${ANA} Reset your password`,
      `${ANA} You already have an account`,
      "bia@example.com Confirm your email",
    ]);
  });

  it("a reset works once, even for two requests at once, and ends logins and links", async ({ db }) => {
    const { app, member, logIn, takeMail } = await site(db, { mail: true });
    const ana = await member(ANA);
    await forget(app, ANA).then(() => forget(app, ANA));
    const [first, second] = await takeMail();
    const reset = async ({ path }, password) =>
      (await new TestClient(app).submit(path, { password })).status;
    assertEquals(await reset(first, "short"), 422);
    const statuses = await Promise.all([reset(first, NEW), reset(first, NEW)]);
    assertEquals(statuses.filter((status) => status === 200).length, 1);
    assertEquals((await ana.get(second.path)).status, 410);
    assertEquals([await whoIs(ana), await whoIs(await logIn(ANA, NEW))], ["nobody", ANA]);
  });

  it("a link ignores Host, is in no table, and expires", async ({ db }) => {
    const clock = new SimulatedClock();
    const { app, member, takeMail } = await site(db, { mail: true, accounts: { clock } });
    const ana = await member(ANA);
    const headers = { "host": "other.example", "x-forwarded-host": "other.example" };
    await new TestClient(app, { headers }).submit("https://other.example/account/forgot", {
      email: ANA,
    });
    const [{ path }] = await takeMail();
    assertMatch(path, /^\/account\/reset\?token=[\da-f]{64}$/);
    for (const table of ["keelson_account_links", "keelson_jobs"]) {
      const rows = await db.all(`select * from ${table}`);
      assertEquals([rows.length, JSON.stringify(rows).includes(path.slice(-64))], [1, false]);
    }
    assertEquals((await ana.get(path.replace("reset", "confirm"))).status, 410);
    await clock.advance("59m");
    assertEquals((await ana.get(path)).status, 200);
    await clock.advance("1m");
    assertEquals((await ana.get(path)).status, 410);
  });

  it("an address gets three mails in a quarter of an hour, and a disabled one none", async ({ db }) => {
    const { app, accounts, member, takeMail } = await site(db, { mail: true });
    await member(ANA);
    await accounts.disable((await member("bia@example.com")).id);
    for (const email of [...Array(5).fill(ANA), "bia@example.com"]) await forget(app, email);
    assertEquals((await takeMail()).map(({ to }) => to), [ANA, ANA, ANA]);
  });

  it("a new email counts once it is confirmed, and the old one's links die", async ({ db }) => {
    const { app, member, takeMail } = await site(db, { mail: true });
    const ana = await member(ANA);
    await forget(app, ANA);
    const [reset] = await takeMail();
    const profile = { name: "Ana", email: "new@example.com", currentPassword: PASSWORD };
    assertStringIncludes(await textOf(ana.submit("/account/profile", profile)), "follow the link");
    const [{ to, path }] = await takeMail();
    assertEquals([to, await whoIs(ana)], [profile.email, ANA]);
    await ana.submit(path);
    assertEquals([await whoIs(ana), (await ana.get(reset.path)).status], [profile.email, 410]);
  });
}
