import { readFileSync } from "node:fs";
import { assertEquals, assertMatch, assertRejects, assertStringIncludes } from "@std/assert";
import { accountCommand } from "../../src/app/mod.ts";
import { TestClient } from "../../src/app/testing/mod.ts";
import { Passwords } from "../../src/auth/mod.ts";
import { CHEAP, PASSWORD, pathOf, site, textOf, whoIs } from "./support.ts";

const ANA = "ana@example.com";

export function accountTests(it) {
  it("a visitor registers, logs out, and logs in with the email in any case", async ({ db }) => {
    const { app, logIn } = await site(db);
    const client = new TestClient(app);
    const register = (email, more) =>
      client.submit("/account/register", {
        name: "Ána",
        email,
        password: PASSWORD,
        roles: "admin",
        ...more,
      });
    const refused = await register("nope", { password: "short", name: "a\0" });
    const page = await refused.text();
    assertEquals([
      refused.status,
      page.match(/class="field-error"/g).length,
      page.includes("short"),
    ], [422, 3, false]);
    await register(" ÁNA@Example.com ");
    assertEquals([await whoIs(client), (await client.get("/admin")).status], [
      "ána@example.com",
      403,
    ]);
    await client.submit("/account/logout");
    assertEquals(await whoIs(client), "nobody");
    assertStringIncludes(await textOf(register("ána@EXAMPLE.com")), "That email is in use");
    assertEquals(await whoIs(await logIn("A\u0301na@example.COM")), "ána@example.com");
  });

  it("a wrong email and a wrong password look and cost the same, and lead to a ban", async ({ db }) => {
    const passwords = new Passwords(CHEAP);
    const hashes = [];
    const verify = passwords.verify.bind(passwords);
    passwords.verify = (password, hash) => (hashes.push(typeof hash), verify(password, hash));
    const { app, member } = await site(db, { accounts: { passwords } });
    await member(ANA);
    const guesser = new TestClient(app, { remoteAddress: "198.51.100.1" });
    async function guess(email) {
      const response = await guesser.submit("/account/login", { email, password: "wrong" });
      return [response.status, (await response.text()).replace(/ value="[^"]*"/g, "")];
    }
    const known = await guess(ANA);
    assertEquals([await guess("bia@example.com"), await guess("\0"), known[0]], [
      known,
      known,
      422,
    ]);
    assertEquals(hashes.slice(1), ["string", "undefined", "undefined"]);
    for (let count = 3; count < 10; count++) {
      assertEquals(
        (await guesser.json("POST", "/account/api/login", { email: ANA, password: "" })).status,
        401,
      );
    }
    assertEquals((await guesser.get("/")).headers.get("x-blocked-reason"), "auto_ban");
  });

  it("login returns to the page that was asked for, and never to another site", async ({ db }) => {
    const { app, member } = await site(db);
    await member(ANA);
    async function landing(path) {
      const client = new TestClient(app);
      const form = await client.get(path);
      return pathOf(await client.submit(pathOf(form), { email: ANA, password: PASSWORD }));
    }
    assertEquals(await landing("/account/profile?tab=1"), "/account/profile?tab=1");
    assertEquals(await landing("/account/login?next=//example.com"), "/");
    const forged = {
      method: "POST",
      body: new URLSearchParams({ email: ANA, password: PASSWORD }),
    };
    assertEquals((await new TestClient(app).request("/account/login", forged)).status, 403);
  });

  it("a new password needs the old one, and ends other sessions and tokens", async ({ db }) => {
    const { app, member, logIn } = await site(db);
    const [ana, elsewhere] = [await member(ANA), await logIn(ANA)];
    const login = await new TestClient(app).json("POST", "/account/api/login", {
      email: ANA,
      password: PASSWORD,
    });
    const api = new TestClient(app, {
      headers: { authorization: `Bearer ${(await login.json()).token}` },
    });
    const me = await (await api.get("/account/api/me")).json();
    assertEquals(Object.keys(me).sort(), ["createdAtMs", "email", "id", "name", "roles"]);

    const save = (fields) =>
      textOf(ana.submit("/account/profile", { name: "Ana", email: ANA, ...fields }));
    assertStringIncludes(await save({ name: "<script>" }), 'value="&lt;script&gt;"');
    assertStringIncludes(await save({ email: "new@example.com" }), "Enter your current password");
    assertStringIncludes(
      await save({ newPassword: "battery staple", currentPassword: "?" }),
      "not your current",
    );
    assertEquals(await whoIs(elsewhere), ANA);
    await save({ newPassword: "battery staple", currentPassword: PASSWORD });
    assertEquals([await whoIs(ana), await whoIs(elsewhere), (await api.get("/")).status], [
      ANA,
      "nobody",
      401,
    ]);
    assertEquals(await whoIs(await logIn(ANA, "battery staple")), ANA);
  });

  it("accounts stored by earlier releases log in, and a bcrypt hash is upgraded", async ({ db }) => {
    const saved = readFileSync(
      new URL(
        `fixtures/accounts-${db.dialect === "sqlite" ? "v2-sqlite" : "v1"}.sql`,
        import.meta.url,
      ),
      "utf8",
    );
    for (const statement of saved.split(/;\n\n/)) await db.exec(statement);
    const { logIn } = await site(db);
    assertEquals((await (await logIn(ANA)).get("/admin")).status, 200);
    assertMatch(
      (await db.one("select password_hash from accounts")).password_hash,
      /^\$argon2id\$/,
    );
    assertEquals(await whoIs(await logIn(ANA)), ANA);
  });

  it("registration can be turned off", async ({ db }) => {
    const { app } = await site(db, { accounts: { registration: false } });
    const client = new TestClient(app);
    assertEquals((await client.get("/account/register")).status, 404);
    assertEquals((await textOf(client.get("/account/login"))).includes("Register"), false);
  });

  it("a good login forgives the failures for that account, and for no other", async ({ db }) => {
    const { app, member } = await site(db);
    await member(ANA);
    const attempt = (from, email, password) =>
      new TestClient(app, { remoteAddress: from }).json("POST", "/account/api/login", {
        email,
        password,
      });
    async function afterSlips(from, email) {
      for (let round = 0; round < 10; round++) {
        await attempt(from, email, "wrong");
        await attempt(from, ANA, PASSWORD);
      }
      return (await attempt(from, ANA, PASSWORD)).status;
    }
    assertEquals(await afterSlips("198.51.100.1", "ANA@example.com"), 200);
    assertEquals(await afterSlips("198.51.100.2", "bia@example.com"), 403);
  });

  it("a domain matches in punycode and in Unicode, however it was stored", async ({ db }) => {
    const { accounts, member } = await site(db);
    const spellings = ["ana@BÜCHER.example", "ana@xn--bcher-kva.example"];
    const { id } = await member(spellings[0]);
    for (const stored of spellings) {
      await db.exec("update accounts set email = $1", [stored.toLowerCase()]);
      for (const email of spellings) {
        assertEquals((await accounts.findByEmail(email)).id, id);
        await assertRejects(
          () => accounts.create({ email, name: "A", password: PASSWORD }),
          Error,
          "in use",
        );
      }
    }
    for (const email of [`${ANA},`, `${ANA};`, `<${ANA}>`, `mailto:${ANA}`, `${ANA}.`]) {
      await assertRejects(
        () => accounts.create({ email, name: "A", password: PASSWORD }),
        Error,
        "Enter an email",
      );
    }
  });

  it("a disabled account loses its logins for good, and can be enabled", async ({ db }) => {
    const { app, accounts, member, logIn } = await site(db);
    const [ana, idle] = [await member(ANA), await logIn(ANA)];
    await accountCommand(accounts, ["disable", ANA]);
    const refused = new TestClient(app).submit("/account/login", {
      email: ANA,
      password: PASSWORD,
    });
    assertStringIncludes(await textOf(refused), "This account is disabled");
    assertEquals(await whoIs(ana), "nobody");
    await accountCommand(accounts, ["enable", ANA]);
    assertEquals([await whoIs(idle), await whoIs(await logIn(ANA))], ["nobody", ANA]);
  });

  it("commands set a password and roles, and name an unknown email", async ({ db }) => {
    const { accounts, member, logIn } = await site(db);
    await member(ANA);
    const password = (await accountCommand(accounts, ["set-password", ANA])).split(" ").at(-1);
    await accountCommand(accounts, ["set-roles", ANA, "admin", "editor"]);
    assertEquals(JSON.parse(await accountCommand(accounts, ["find", ANA])).roles, [
      "admin",
      "editor",
    ]);
    assertEquals(await whoIs(await logIn(ANA, password)), ANA);
    await assertRejects(
      () => accountCommand(accounts, ["find", "x@example.com"]),
      Error,
      "x@example.com",
    );
  });

  it("a dead bearer token does not keep a client from getting another", async ({ db }) => {
    const { app, member } = await site(db);
    await member(ANA);
    const api = new TestClient(app, { headers: { authorization: "Bearer dead" } });
    const login = await api.json("POST", "/account/api/login", { email: ANA, password: PASSWORD });
    assertEquals([login.status, (await api.get("/account/api/me")).status], [200, 401]);
  });

  it("a project's own page and wording replace ours", async ({ db }) => {
    const pages = { login: ({ form }) => `Mine: ${form.error("")}` };
    const { app } = await site(db, { accounts: { pages, wording: { wrongLogin: "Errado" } } });
    const client = new TestClient(app);
    await client.get("/account/register");
    const page = await textOf(client.submit("/account/login", { email: ANA, password: "x" }));
    assertStringIncludes(page, "Mine: Errado");
  });
}
