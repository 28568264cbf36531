import { test } from "node:test";
import { assertEquals } from "@std/assert";
import {
  CidrSet,
  listToSet,
  setCoverage,
  setDifference,
  setIntersection,
  setRanges,
} from "../../src/cidr/mod.ts";
import { fc } from "../support/property.ts";

const HOSTS = Array.from({ length: 32 }, (_, host) => host);
const spans = fc.array(fc.tuple(fc.nat(31), fc.nat(31)).map((ends) => ends.sort((a, b) => a - b)), {
  maxLength: 5,
});
/** The lowest and the highest addresses of each family. */
const spelling = fc.constantFrom(
  (host) => `0.0.0.${host}`,
  (host) => `255.255.255.${224 + host}`,
  (host) => `::${host.toString(16)}`,
  (host) => `${"ffff:".repeat(7)}${(0xffe0 + host).toString(16)}`,
);
const covering = (list, host) => list.filter(([first, last]) => first <= host && host <= last);

test("sets made from sets agree with a scan of their entries", () => {
  fc.assert(
    fc.property(spans, spans, spelling, (a, b, spell) => {
      const [entries, exceptions] = [a, b].map((list) =>
        list.map((ends) => ends.map(spell).join("-"))
      );
      const sets = [new CidrSet(entries), new CidrSet(exceptions)];
      const narrowest = (list, host) =>
        Math.min(...covering(list, host).map(([first, last]) => last - first));
      const cases = [
        [setDifference(...sets), (host) => covering(a, host)[0] && !covering(b, host)[0]],
        [setIntersection(...sets), (host) => covering(a, host)[0] && covering(b, host)[0]],
        [listToSet({ entries, exceptions }), (host) => narrowest(a, host) < narrowest(b, host)],
      ];
      for (const [set, isWanted] of cases) {
        const wanted = HOSTS.filter(isWanted);
        for (const form of [set, new CidrSet(setRanges(set))]) {
          assertEquals(HOSTS.filter((host) => form.has(spell(host))), wanted);
        }
        const { ipv4, ipv6 } = setCoverage(set);
        assertEquals(spell(0).includes(":") ? [ipv6, ipv4] : [ipv4, ipv6], [wanted.length, 0]);
      }
    }),
  );
});
