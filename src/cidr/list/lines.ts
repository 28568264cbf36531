import { splitLines } from "../../internal/mod.ts";
import type { Collector } from "./collector.ts";
import { EVERYONE, type Finding } from "./finding.ts";
import type { Heading } from "./record.ts";
import { type PairMeaning, pairMeaning, readRow } from "./rows.ts";
import { headingsOf, readNamedRow } from "./named-rows.ts";
import { readRule } from "./rules.ts";
import { looksLikeAddress, mentionsAddress } from "./spelling.ts";
import { COMMENT, statementAt, withoutComment } from "./statements.ts";
import { type Verdict, verdictOfName } from "./verbs.ts";

const NAMED_RANGE = /:(\d{1,3}(?:\.\d{1,3}){3} ?- ?\d{1,3}(?:\.\d{1,3}){3})$/;
const HOSTS_LINE = /^(?:0\.0\.0\.0|127\.0\.0\.1)\s[\w-]+\.[\w.-]*[a-z]$/i;
/** The heading of an INI section, a YAML list, an nftables set or a MikroTik menu. */
const SECTION =
  /^\[([a-z][\w .-]*)\]$|^([a-z][\w -]*):$|^(?:set|chain) (\S+) ?\{$|^(\/ip[\w /-]*)$/i;
/** What servers and tools write around their rules. */
const SCAFFOLDING = new RegExp(
  `^(?:${
    [
      /\*\w+$|:\S+ \S+ \[|COMMIT$|-[NPF] |Chain \S+ \(|(?:num +)?(?:pkts +bytes +)?target +prot /,
      /(?:create|flush|swap|destroy) |(?:Name|Type|Revision|Header|Size in memory|References|Number of entries): /,
      /(?:type|flags|size|timeout|policy) [\w ,;-]+$|auto-merge;?$|[\s{};]+$|---$/,
      /(?:ExitNode|Published|LastStatus|Downloaded) |@type /,
      /[Oo]rder (?:[Aa]llow|[Dd]eny)|Require all |<\/?(?:Require|Limit|Files|Directory|Location|IfModule)/,
      /Status: active|Logging: |Default: |New profiles: |To +Action +From|-+ +-+ +-+$/,
      /\/ip|:(?:log|local|do|put|delay) |remove /,
    ].map(({ source }) => source).join("|")
  })`,
);
const NO_ADDRESS = "is not an address, a prefix or a range";

class LineReader {
  readonly #list: Collector;
  readonly #lines: string[];
  #pairs: [PairMeaning] | undefined;
  #section = "";
  #sectionVerdict: Verdict | undefined;
  #headings: Heading[] | undefined;
  #header = "";
  /** Lines before the first entry, which are a title if a header row follows. */
  #opening: [text: string, line: number][] = [];

  constructor(list: Collector, lines: string[]) {
    this.#list = list;
    this.#lines = lines;
  }

  read(raw: string, line: number): void {
    if (this.#list.tryAdd(raw, this.#sectionVerdict)) return;
    const text = raw.replace(/\p{Cf}|\cZ/gu, "").replace(/[^\S\t]+/g, " ").trim();
    if (COMMENT.test(text.replace(/^"/, "")) || /^[\s,;|"]*$|^\.?\s*$/.test(text)) return;
    const row = withoutComment(text);
    const words = row.replace(/\s+/g, " ");
    const section = SECTION.exec(words)?.slice(1).find(Boolean);
    if (section) return this.#enter(section, words);
    if (SCAFFOLDING.test(words) && !mentionsAddress(words)) return;
    // A tab at the start is an empty first column, so the cells come from the line untrimmed.
    const cells = /^\t*/.exec(raw)![0] + row;
    const findings = this.#findings(text, words, cells);
    if (findings) findings.forEach((finding) => this.#take(finding, line));
    else this.#readOther(text, cells, line);
  }

  /** Reports the opening lines that no header row came to explain. */
  endOpening(): void {
    for (const [text, line] of this.#opening) this.#list.reject(text, NO_ADDRESS, line);
  }

  #enter(section: string, words: string): void {
    this.#section = section;
    // A chain's rules have verbs of their own.
    this.#sectionVerdict = /^chain|^\//.test(words) ? undefined : verdictOfName(section);
  }

  #findings(text: string, words: string, cells: string): Finding[] | undefined {
    if (HOSTS_LINE.test(words)) {
      return [{ text, fault: "is from a hosts file, which lists names and not addresses" }];
    }
    const named = this.#headings && this.#headings.length > 1 &&
      readNamedRow(cells, this.#headings);
    if (named) return named;
    const startsWithAddress = looksLikeAddress(words.split(/[ ,;|]/, 1)[0]);
    const range = !startsWithAddress && NAMED_RANGE.exec(text)?.[1];
    if (range) return [{ text: range }];
    const mayBeRule = !startsWithAddress || / (?:ALLOW|DENY|REJECT|LIMIT) \S*[\d:]|\}/.test(words);
    return (mayBeRule ? readRule(words, this.#section) : undefined) ??
      readRow(cells, () => (this.#pairs ??= [pairMeaning(this.#lines)])[0]);
  }

  #take({ text, verdict = this.#sectionVerdict, fault }: Finding, line: number): void {
    if (fault) this.#list.reject(text, fault, line);
    else if (text === EVERYONE) this.#list.addDefault(verdict, line);
    else this.#list.add(text, line, verdict);
  }

  #readOther(text: string, cells: string, line: number): void {
    if (text === this.#header) return;
    if (this.#list.size > 0 || /^\d+\.\d/.test(text) || mentionsAddress(text)) {
      return this.#list.reject(text, NO_ADDRESS, line);
    }
    const headings = headingsOf(cells);
    if (headings) [this.#headings, this.#header, this.#opening] = [headings, text, []];
    else this.#opening.push([text, line]);
  }
}

/** Reads a list that has its entries on lines, bare or among columns, labels and rules. */
export function readLines(text: string, list: Collector): void {
  const lines = splitLines(text);
  const reader = new LineReader(list, lines);
  for (let at = 0; at < lines.length;) {
    const [statement, end] = statementAt(lines, at);
    reader.read(statement, at + 1);
    at = end;
  }
  reader.endOpening();
}
