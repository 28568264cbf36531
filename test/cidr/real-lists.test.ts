import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { CidrMap, CidrSet, parseList } from "../../src/cidr/mod.ts";
import { needsRealData, realData } from "../support/needs.ts";

const options = { ...needsRealData("ip"), timeout: 100_000 };
const read = (name) => readFileSync(realData("ip", name));
const expected = () => JSON.parse(read("expected.json").toString()).lists;

test("every published list gives its expected answers, built and loaded", options, () => {
  const lists = Object.entries(expected()).filter(([, list]) => list.probes);
  assertEquals(lists.length, 14);
  for (const [name, list] of lists) {
    const { entries, problems } = parseList(read(name));
    assertEquals([entries.length, new Set(entries).size], [list.entries, list.distinct], name);
    assertEquals(problems, [], name);
    const built = new CidrSet(entries);
    for (const set of [built, CidrSet.fromBytes(built.toBytes())]) {
      assertEquals(list.probes.map(([address]) => [address, set.has(address)]), list.probes, name);
    }
  }
});

test("a map of the world's prefixes gives each address its country", options, () => {
  for (const name of ["world-ipv4.zone", "world-ipv6.zone"]) {
    const pairs = read(name).toString().split(/^# Country: /m).slice(1).flatMap((section) => {
      const [, country] = /\((\w\w)\)\n/.exec(section);
      return parseList(`#${section}`).entries.map((entry) => [entry, country]);
    });
    const map = new CidrMap(pairs);
    const probes = expected()[name].countryProbes;
    assertEquals(probes.map(([address]) => [address, map.get(address) ?? null]), probes, name);
  }
});

test("prefixes that are JSON keys are entries", options, () => {
  const { entries, problems } = parseList(read("GeoLite2-Country-Test.json"));
  assertEquals([entries.length, problems], [244, []]);
});
