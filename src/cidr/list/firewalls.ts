// The rules and sets of firewalls.
import { EVERYONE, type Finding, UNKNOWN_ACTION, UNUSED } from "./finding.ts";
import { closeUp, looksLikeAddress, mentionsAddress } from "./spelling.ts";
import { type Verdict, verdictOf, verdictOfName } from "./verbs.ts";

const FIREWALL_RULE =
  /^(?:sudo )?(?:\S*(?:ip6?tables|ipset|ufw|nft)\S* |(?:\[\d+:\d+\] )?-[AID] |(?:add|del|insert|block|pass|table|acl|define|elements) )|^(?:deny|allow|reject) .*\bfrom |\b[sd]addr |\{/;
/** What `ufw status` and `iptables -L` print. */
const STATUS_ROW = /^.*?\b(ALLOW|DENY|REJECT|LIMIT)(?: IN)? (\S+)(?: \(v6\))?$/;
const LISTED_RULE =
  /^(?:\d+[KMG]? )*([A-Za-z][\w-]*) \w+ (?:--|-f) (?:\S+ \S+ (?=\S+ \S+\/))?(\S+) (\S+)/;
const TO_SOURCE = /^(?:from|saddr|-s|--source|--src|--src-range)$/;
const TO_TARGET = /^(?:daddr|-d|--destination|--dst|--dst-range|--to(?:-\w+)?)$/;
const INVERTED = /! ?(?:-s|--source|--src(?:-range)?) |(?:from|saddr|-s|--source) !/;
const SET_OPTION = /^(?:[!}]|timeout|expires|counter|packets|bytes|\d[\da-z]*)$/;
const ANYWHERE = /^(?:0\.0\.0\.0|::)\/0$/;

function isDirection(word: string): boolean {
  return TO_SOURCE.test(word) || TO_TARGET.test(word);
}

/** A MikroTik script's `add address=... list=...`. `menu` is the latest line that began with a slash. */
export function mikrotik(row: string, menu: string): Finding[] | undefined {
  if (!/\badd /.test(row) || !/\w=/.test(row)) return undefined;
  const pairs = row.matchAll(/([\w-]+)=(?:"((?:\\.|[^"\\])*)"|([^\s;}]*))/g);
  const values = new Map(Array.from(pairs, ([, key, quoted, plain]) => [key, quoted ?? plain]));
  const text = values.get("address");
  if (text === undefined || !(values.has("list") || /address-list/.test(menu + row))) {
    return mentionsAddress(row) ? [{ text: row, fault: "is not in an address list" }] : [];
  }
  if (values.get("disabled") === "yes") return [{ text, fault: "is disabled" }];
  return [{ text, verdict: verdictOfName(values.get("list") ?? "") }];
}

/** The verdict of a firewall's rule, or `null` for a rule that does something else, such as log. */
function firewallVerdict(words: string[], setName: string): Verdict | undefined | null {
  if (words.some((word) => /^(?:-D|del|delete)$/.test(word))) return null;
  const jump = words.findIndex((word) => /^(?:-[jg]|--jump)$/.test(word));
  if (jump >= 0) {
    return verdictOf(words[jump + 1] ?? "") ?? verdictOfName(words[jump + 1] ?? "") ?? null;
  }
  // In pf's "block return" the first word decides.
  if (words.some(isDirection)) return words.map(verdictOf).find(Boolean) ?? null;
  if (words.includes("nomatch")) return "except";
  return verdictOf(words[0]) ??
    verdictOfName(`${setName} ${words.filter((word) => !looksLikeAddress(word)).join(" ")}`);
}

/** iptables, ipset, ufw, pf, nftables and BIND: options in any order, and sets in braces. */
export function firewallRule(line: string, setName: string): Finding[] | undefined {
  const row = asCommand(line);
  // Braces are also JSON's, of which a stray line is no rule.
  if (!FIREWALL_RULE.test(row) || /" ?:/.test(row)) return undefined;
  // Here "to" starts a destination, and is never the dash of a range.
  const bare = row.replace(/(?:comment|label|prefix) (?:"[^"]*"|'[^']*'|\S+)/g, "").replaceAll(
    " to ",
    " -d ",
  );
  const words = closeUp(bare).replace(/[{}]|!=?/g, " $& ").split(/[\s,;"'\\]+/).filter(Boolean);
  const verdict = firewallVerdict(words, setName);
  const isRule = words.some(isDirection);
  const [opening, closing] = [words.lastIndexOf("{"), words.lastIndexOf("}")];
  const findings: Finding[] = [];
  let isTarget = false;
  for (const [at, word] of words.entries()) {
    if (isDirection(word)) isTarget = TO_TARGET.test(word);
    const isInSet = opening >= 0 && at > opening && (at < closing || closing < opening);
    if (!looksLikeAddress(word)) {
      const isStray = isInSet && !isRule && !SET_OPTION.test(word) && !/\bchain\b/.test(words[2]);
      if (mentionsAddress(word)) findings.push({ text: word, fault: UNUSED });
      else if (isStray) findings.push({ text: word });
    } else if (isTarget) {
      if (!ANYWHERE.test(word)) {
        findings.push({ text: word, fault: "is a destination, which a list cannot hold" });
      }
    } else if (verdict === null) {
      return [{ text: line, fault: UNKNOWN_ACTION }];
    } else if (isRule && INVERTED.test(bare)) {
      return [{ text: line, fault: "is about everyone else, which a list cannot hold" }];
    } else {
      const text = isRule && ANYWHERE.test(word) ? EVERYONE : word;
      findings.push({ text, verdict: words[at - 1] === "!" ? "except" : verdict });
    }
  }
  const isOpen = closing < opening && findings.length > 0;
  return isOpen ? [...findings, { text: line, fault: "has no closing brace" }] : findings;
}

/** A row of `ufw status` or `iptables -L`, as the command that would make it. */
function asCommand(row: string): string {
  const status = STATUS_ROW.exec(row);
  if (status && (looksLikeAddress(status[2]) || status[2] === "Anywhere")) {
    const target = row.replace(/^\[ ?\d+\] /, "").split(" ", 1)[0];
    return `ufw ${status[1]} from ${status[2]} to ${target}`;
  }
  const listed = LISTED_RULE.exec(row);
  return listed ? `-A chain -s ${listed[2]} -d ${listed[3]} -j ${listed[1]}` : row;
}
