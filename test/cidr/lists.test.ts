import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { CidrSet, parseList } from "../../src/cidr/mod.ts";
import { keelson, tempFolder } from "../support/processes.ts";
import { fc } from "../support/property.ts";

const PREFIX = "192.0.2.0/24";
const RANGE = "192.0.2.0-192.0.2.255";
const LAYOUTS = {
  "# title\n\n192.0.2.0/24 # why": PREFIX,
  "; title\n192.0.2.0/24 ; SBL1": PREFIX,
  "\tdeny\t192.0.2.0/24;": PREFIX,
  "Require not ip 192.0.2.0/24": PREFIX,
  "add bad 192.0.2.0/24": PREFIX,
  "192.0.2.0/255.255.255.0": PREFIX,
  "192.0.2.0 255.255.255.0": PREFIX,
  "192.0.2.*": PREFIX,
  "192.0.2.0/24,BR,BR-SP,São Paulo,": PREFIX,
  "Blocked networks\nnetwork;owner\n192.0.2.0/24;Acme": PREFIX,
  ",192.0.2.0/24,an empty first column": PREFIX,
  "address,prefix length\n192.0.2.0,24": PREFIX,
  '{"version":"1.2.3.4","prefixes":[{"ip_prefix":"192.0.2.0/24","region":"x"}]}': PREFIX,
  '{"cidr":"192.0.2.0/24"}\n{"type":"metadata"}': PREFIX,
  '// saved on Monday\n# from the console\n["192.0.2.0/24"]': PREFIX,
  'network,note\n192.0.2.0/24,"a ""scanner"", like\n10.0.0.1\nwas",x': PREFIX,
  "192.0.2.0-192.0.2.255": RANGE,
  "192.000.002.000 - 192.000.002.255 , 000 , Acme": RANGE,
  "Acme, Inc:192.0.2.0-192.0.2.255": RANGE,
  'start,end,name\n"192.0.2.0","192.0.2.255","Acme, Inc"': RANGE,
  '[{"start":"192.0.2.0","end":"192.0.2.255"}]': RANGE,
  "lacnic|BR|ipv4|192.0.2.0|256|20200101|allocated": RANGE,
  "010.001.001.001": "10.1.1.1",
};

test("a stray quote swallows no entry", () => {
  const text = '192.0.2.1,"open\n192.0.2.2,"closed"\n192.0.2.3,"open\n192.0.2.4';
  assertEquals(parseList(text).entries, [1, 2, 3, 4].map((host) => `192.0.2.${host}`));
});

test("every layout gives its entry, however the file was saved", () => {
  for (const [text, entry] of Object.entries(LAYOUTS)) {
    const windows = `\uFEFF${text.replaceAll("\n", "\r\n")}\r\n\r\n`;
    const utf16 = () => Buffer.from(windows, "utf16le");
    const forms = [
      text,
      Buffer.from(text, "latin1"),
      Buffer.from(windows),
      utf16(),
      utf16().swap16(),
    ];
    for (const form of forms) {
      const { entries, exceptions, problems } = parseList(form);
      assertEquals([entries, exceptions, problems], [[entry], [], []], text);
    }
  }
});

test("a bad line is a problem with its number, and spares the others", () => {
  const lines = [
    "1.1.1.1",
    "1.1.1.300",
    "# fine",
    "9.9.9.9-1.1.1.1",
    "2001:db8:::1",
    "what",
    "::1",
  ];
  const { entries, problems } = parseList(lines.join("\r\n"));
  assertEquals([entries, problems.map(({ line }) => line)], [["1.1.1.1", "::1"], [2, 4, 5, 6]]);
  assertStringIncludes(problems[1].message, "ends before it starts");
  const cut = parseList('{"prefixes": [\n"1.1.1.0/24",\n"2.2.2');
  assertEquals(cut.entries, ["1.1.1.0/24"]);
  assertStringIncludes(cut.problems[0].message, "cut short");
});

test("a list that gives nothing says so", () => {
  for (
    const input of [
      "",
      "# none",
      "<html>Your address: 192.0.2.1",
      "{}",
      Uint8Array.of(31, 139, 8, 0),
    ]
  ) {
    const { entries, problems } = parseList(input);
    assertEquals(entries, []);
    assertStringIncludes(problems.at(-1).message, "no addresses");
  }
});

test("whatever the text, every entry is one that a set takes", () => {
  const pieces = [
    "1.2.3.4",
    "::1",
    "/",
    "24",
    "-",
    ",",
    ";",
    " ",
    "\t",
    "\n",
    '"',
    "#",
    "deny ",
    "[",
    ":",
  ];
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 30 }), (text) => {
      const { entries, problems } = parseList(text);
      assertEquals(new CidrSet(entries).size + problems.length > 0, true);
    }),
    { numRuns: 3000 },
  );
});

test("keelson ip names the matching entry, and compiles a list", async () => {
  using folder = tempFolder();
  const [list, saved] = ["list.txt", "list.bin"].map((name) => join(folder.path, name));
  writeFileSync(list, "10.0.0.0/8\n10.9.0.0/16\noops\n");
  const checked = await keelson(["ip", "check", list, "10.9.1.1", "11.0.0.1"]);
  assertMatch(checked.stdout, /^10.9.1.1 +listed +10.9.0.0\/16\n11.0.0.1 +not listed\n$/);
  assertStringIncludes(checked.stderr, `${list}:3: "oops"`);
  assertEquals((await keelson(["ip", "compile", list, "-o", saved, "--strict"])).code, 1);
  assertEquals((await keelson(["ip", "compile", list, "-o", saved])).code, 0);
  const { results } = JSON.parse(
    (await keelson(["ip", "check", saved, "10.0.0.1", "--json"])).stdout,
  );
  assertEquals(results, [{ address: "10.0.0.1", listed: true, entry: null }]);
  assertStringIncludes((await keelson(["ip", "check", list, "010.1.1.1"])).stderr, "octal");
});

test("keelson ip leaves out a list's exceptions, and keeps allow lists apart", async () => {
  using folder = tempFolder();
  const [mixed, allowing, saved] = ["a.gz", "b.conf", "c.bin"].map((name) =>
    join(folder.path, name)
  );
  writeFileSync(mixed, gzipSync("allow 10.9.0.0/16;\ndeny 10.0.0.0/8;\n"));
  writeFileSync(allowing, "allow 192.0.2.1;\n");
  await keelson(["ip", "compile", mixed, "-o", saved]);
  for (const list of [mixed, saved]) {
    const { stdout } = await keelson(["ip", "check", list, "10.9.1.1", "10.8.1.1"]);
    assertMatch(stdout, /^10.9.1.1 +not listed\n10.8.1.1 +listed/);
  }
  const { stderr } = await keelson(["ip", "compile", mixed, allowing, "-o", saved]);
  assertStringIncludes(stderr, "b.conf is an allow list and the others are not");
});
