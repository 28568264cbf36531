import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inspect } from "node:util";
import { assert, assertEquals, assertThrows } from "@std/assert";
import { z } from "zod";
import { readEnvFile, withEnvFiles } from "../../src/config/files/mod.ts";
import {
  ConfigError,
  generateSecret,
  loadConfig,
  parseEnv,
  setting,
} from "../../src/config/mod.ts";
import { tempFolder } from "../support/processes.ts";
import { fc } from "../support/property.ts";

const SPEC = {
  port: setting.port({ default: 8000 }),
  debug: setting.boolean({ default: false }),
  origins: setting.list({ optional: true }),
  level: setting.oneOf(["info", "debug"], { default: "info" }),
  limits: setting.json(z.object({ max: z.number() }), { optional: true }),
  db: { url: setting.url(), idleTime: setting.duration({ default: "1m" }) },
};
const problemsOf = (spec, env) =>
  assertThrows(() => loadConfig(spec, { env }), ConfigError).problems.map(({ name }) => name);

test("settings are typed from text, or from a Worker's bindings", () => {
  const expected = {
    port: 80,
    debug: true,
    origins: ["a", "b"],
    level: "info",
    limits: { max: 2 },
    db: { url: "postgres://db/x", idleTime: 60_000 },
  };
  const text = {
    PORT: " 80",
    DEBUG: "Yes",
    ORIGINS: "a, b,",
    LEVEL: "",
    LIMITS: '{"max":2}',
    DB_URL: "postgres://db/x",
  };
  assertEquals(loadConfig(SPEC, { env: text }), expected);
  assertEquals(
    loadConfig(SPEC, {
      env: [{ PORT: 80, DEBUG: true, LIMITS: { max: 2 } }, { ...text, PORT: "1" }],
    }),
    expected,
  );
});

test("every problem is reported at once, and no value is quoted", () => {
  const env = {
    PORT: "hunter2",
    DEBUG: "hunter2",
    LEVEL: "hunter2",
    LIMITS: '{"max":"hunter2"}',
    DB_IDLE_TIME: "hunter2",
  };
  assertEquals(problemsOf(SPEC, env), [
    "PORT",
    "DEBUG",
    "LEVEL",
    "LIMITS",
    "DB_URL",
    "DB_IDLE_TIME",
  ]);
  assert(!inspect(assertThrows(() => loadConfig(SPEC, { env })).problems).includes("hunter2"));
});

test("a secret is never printed, and production refuses a missing or sample one", () => {
  const spec = { key: setting.secret({ devDefault: "only-on-my-machine" }) };
  const real = generateSecret();
  const config = loadConfig(spec, { env: { KEY: real } });
  assertEquals(config.key.reveal(), real);
  assert(
    ![JSON.stringify(config), `${config.key}`, inspect(config, { showHidden: true })].join()
      .includes(real),
  );
  assertEquals(
    loadConfig(spec, { env: { APP_ENV: "development" } }).key.reveal(),
    "only-on-my-machine",
  );
  for (
    const KEY of [
      undefined,
      "only-on-my-machine",
      "your-32-byte-session-key-here!!!",
      "changeme",
      "a".repeat(40),
    ]
  ) {
    assertEquals(problemsOf(spec, { KEY }), ["KEY"]);
  }
});

const ENV = `# Ação\nexport NAME = Açaí  # note\nHASH=a#b\nEMPTY=\nTWO="x\\n$Y"\nPEM='one\ntwo'\n`;

test("a .env file reads the same however it was saved", () => {
  const expected = { NAME: "Açaí", HASH: "a#b", EMPTY: "", TWO: "x\n$Y", PEM: "one\ntwo" };
  const windows = `\uFEFF${ENV.replaceAll("\n", "\r\n")}`;
  for (
    const form of [
      ENV,
      Buffer.from(ENV, "latin1"),
      Buffer.from(windows),
      Buffer.from(windows, "utf16le"),
    ]
  ) {
    assertEquals(parseEnv(form), expected);
  }
  fc.assert(
    fc.property(fc.string(), (value) => parseEnv(`A=${JSON.stringify(value)}`).A === value),
  );
});

test("letters that could be misread are refused, unless they are in a comment", () => {
  const cyrillic = "\xcf\xf0\xe8\xe2\xe5\xf2";
  const bytes = (text) => Buffer.from(text, "latin1");
  assertEquals(parseEnv(bytes(`# ${cyrillic}\nA=1`)), { A: "1" });
  for (const text of [`A=1\nB=${cyrillic}`, "A=1\nB=\xc3\xa7 \xe7", "\xef\xbb\xbfA=1\nB=\xe7"]) {
    assertThrows(
      () => parseEnv(bytes(text)),
      ConfigError,
      ".env line 2 has letters whose encoding",
    );
  }
});

test("bad lines are named and not quoted", () => {
  const { problems, message } = assertThrows(
    () => parseEnv('A=1\nhunter2\nB=“hunter2”\nC="hunter2'),
    ConfigError,
  );
  assertEquals([problems.map(({ name }) => name), message.includes("hunter2")], [[
    ".env line 2",
    ".env line 3",
    ".env line 4",
  ], false]);
});

test("the environment wins over files, and a file may be absent", () => {
  using folder = tempFolder();
  const [present, absent] = ["present", "absent"].map((name) => join(folder.path, name));
  writeFileSync(present, "PATH=from the file\nKEELSON_ONLY_HERE=1");
  const config = loadConfig({ path: setting.text(), keelsonOnlyHere: setting.integer() }, {
    env: withEnvFiles(absent, present),
  });
  assertEquals([config.path === "from the file", config.keelsonOnlyHere], [false, 1]);
  assertThrows(() => readEnvFile(absent), ConfigError, "does not exist");
  assertThrows(() => withEnvFiles(folder.path), ConfigError, "a folder");
});
