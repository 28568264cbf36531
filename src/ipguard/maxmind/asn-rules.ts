import type { CidrMap } from "../../cidr/mod.ts";
import { checkFunction, checkInteger, checkOptions, mustBe } from "../../internal/mod.ts";
import { type Guard, judgeOf } from "../guard.ts";

/** Options for {@linkcode setAsnRules}. Give `block` or `allow`. In both, 0 is an unknown ASN. */
export interface AsnRules {
  /** Gives the number of the autonomous system that announces an address. */
  lookup: CidrMap<number> | ((address: string) => number | undefined);
  /** These autonomous systems may not enter. */
  block?: readonly number[];
  /** Only these may enter. */
  allow?: readonly number[];
}

/**
 * Makes a guard refuse addresses by their autonomous system, in place of any such rules before.
 * Throws a `TypeError` or a `RangeError` for bad rules, and then changes nothing.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Guard } from "@keelson/kit/ipguard";
 * import { setAsnRules } from "@keelson/kit/ipguard/maxmind";
 *
 * const guard = new Guard();
 * setAsnRules(guard, { lookup: () => 64496, block: [64496] }); // Or maxmindAsns(bytes).
 * assert.equal(guard.check("192.0.2.7").reason, "asn");
 * ```
 */
export function setAsnRules(guard: Guard, rules: AsnRules): void {
  const judge = judgeOf(guard);
  const { lookup, block, allow } = checkOptions("setAsnRules", rules, ["lookup", "block", "allow"]);
  if (typeof lookup !== "function") checkFunction("lookup.get", lookup?.get);
  if (!block === !allow) throw new TypeError("setAsnRules needs either block or allow");
  const [name, numbers] = allow ? ["allow", allow] : ["block", block];
  if (!Array.isArray(numbers)) throw new TypeError(mustBe(name, "an array", numbers));
  if (allow?.length === 0) throw new RangeError("allow must name an ASN");
  const listed = new Set(numbers.map((asn, at) => checkInteger(`${name}[${at}]`, asn, { min: 0 })));

  judge.isAsnBarred = (address) => {
    try {
      const found = typeof lookup === "function" ? lookup(`${address}`) : lookup.get(address);
      // Text such as "AS64496", or a promise, would be in no list and so pass a list to block.
      const asn = checkInteger("An ASN", found ?? 0);
      return listed.has(asn) !== Boolean(allow) && !(asn === 0 && judge.isExempt(address));
    } catch (cause) {
      judge.jail.reporter.warn({ code: "ASN_FAILED", message: "The ASN lookup failed", cause });
      return !judge.isExempt(address);
    }
  };
}
