// The rules of servers, each of which may name several addresses and a verb.
import { EVERYONE, type Finding, UNUSED } from "./finding.ts";
import { firewallRule, mikrotik } from "./firewalls.ts";
import { closeUp, looksLikeAddress } from "./spelling.ts";
import { verdictOf, verdictOfName } from "./verbs.ts";

const SERVER_RULE = /^(deny|allow|require not ip|require ip|set_real_ip_from)(?: from)? (.*)/i;
const NAMED_LIST =
  /^((?:[A-Z]+|[a-z][\w.@/-]*)(?:(?:, ?| )(?:ALL|EXCEPT|[a-z][\w.@/-]*))*) ?: (.+)|^(ALL|[a-z][\w.-]*[g-z][\w.-]*):(\S.*)|^([A-Za-z][\w.-]*) ?= ?(.+)/;

/** Apache and hosts.deny take the first octets of a network for all of it. */
function completed(word: string): string {
  const octets = word.replace(/\.$/, "").split(".");
  const isPartial = word.includes(".") && octets.length < 4 &&
    octets.every((it) => /^\d+$/.test(it));
  return isPartial ? octets.join(".") + ".*".repeat(4 - octets.length) : word;
}

function itemsOf(text: string): string[] {
  return closeUp(text).split(/[\s,;"']+|^\[(?=\s|["']|\d+\.)|(?<=["'\s]|\.\d+(?:\/\d+)?)\]$/)
    .filter(Boolean);
}

/** nginx and Apache. */
function serverRules(row: string): Finding[] | undefined {
  // ufw's rules begin as Apache's do.
  if (/ (?:to|proto|port) /.test(row)) return undefined;
  const statements = row.replace(/^[^{};]*\{|\}/g, "").split(";").map((part) =>
    SERVER_RULE.exec(part.trim()) ?? part.trim()
  )
    .filter(Boolean);
  if (typeof statements[0] !== "object") return undefined;
  return statements.flatMap((statement): Finding[] => {
    if (typeof statement === "string") return [{ text: statement, fault: "is not a rule" }];
    const [whole, verb, items] = statement;
    const verdict = /not/i.test(verb) ? "block" : /^req/i.test(verb) ? "allow" : verdictOf(verb);
    const isApache = /^req|^\w+ from /i.test(whole);
    return itemsOf(items).map((item) => ({
      text: /^all$/i.test(item) ? EVERYONE : isApache ? completed(item) : item,
      verdict,
    }));
  });
}

/** hosts.deny's `daemons: clients : options`, and a setting's `name = a, b`. */
function namedList(row: string): Finding[] | undefined {
  const [name, rest] = NAMED_LIST.exec(row)?.slice(1).filter(Boolean) ?? [];
  if (!rest) return undefined;
  // A colon starts the options, unless it is within an IPv6 address.
  const [clients, ...options] = rest.split(/ :(?!:)|(?<!:):(?= |[a-z]{4,} ?$|spawn|twist)/i);
  const items = itemsOf(clients).map(completed);
  if (!items.some((item) => looksLikeAddress(item) || /^[\d.]+[.*]+\*$|^ALL$/.test(item))) {
    return undefined;
  }
  if (/gateway|router|dns|version|mask/i.test(name)) return [{ text: row, fault: UNUSED }];
  const stated = options.map((option) => verdictOf(option.trim())).findLast(Boolean);
  const verdict = stated ?? (/[ ,]/.test(name) ? undefined : verdictOfName(name));
  let excepting = false;
  return items.flatMap((item): Finding[] => {
    if (item === "EXCEPT") excepting = !excepting;
    if (item === "EXCEPT") return [];
    return [{ text: item === "ALL" ? EVERYONE : item, verdict: excepting ? "except" : verdict }];
  });
}

/** What a line says if it is a rule. `section` names the set or the menu that it stands in. */
export function readRule(row: string, section: string): Finding[] | undefined {
  const exit = /^ExitAddress (\S+)/.exec(row);
  if (exit) return [{ text: exit[1] }];
  return serverRules(row) ?? mikrotik(row, section) ?? firewallRule(row, section) ??
    namedList(row);
}
