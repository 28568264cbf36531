import { splitLines } from "../../internal/mod.ts";
import { IpAddress } from "../address.ts";
import { MAPPED } from "../scan.ts";
import type { Collector } from "./collector.ts";
import { closeUp, isBare, looksLikeAddress, maskLength, type Role, roleOf } from "./spelling.ts";

const COMMENT = /^(?:[#;]|\/\/|sep=.$)/;
/** A semicolon after a space starts a comment, unless it is padding between columns. */
const TRAILING_COMMENT = / #| \/\/|(?<=[\da-f:;])#| ;(?! ?[\da-f.:]+ ?;)/i;
const CELL = /[,;\t|] ?(?:"((?:[^"]|"")*)"(?= ?(?:[,;\t|]|$))|([^,;\t|]*))/g;
/** What stands before the addresses in nginx, Apache, ipset, iptables and hosts.deny files. */
const DIRECTIVE =
  /^(?:(?:deny|allow)(?: from)?|require(?: not)? ip|set_real_ip_from|add \S+|all ?:|(?:ip6?tables )?-[ai] \S+ -s|-) /i;
const DENIES = /^[ \t]*(?:deny(?:[ \t]+from)?|require not ip)[ \t]+[\da-f:]+[.:]/im;
const ALLOWS = /^(?:allow|require ip) /i;
const NAMED_RANGE = /:(\d{1,3}(?:\.\d{1,3}){3} ?- ?\d{1,3}(?:\.\d{1,3}){3})$/;
const DELEGATION = /^\w+\|\w*\|ipv([46])\|([^|*]+)\|(\d+)\|/;
const HOSTS_LINE = /^(?:0\.0\.0\.0|127\.0\.0\.1)\s[\w-]+\.[\w.-]*[a-z]$/i;
const MAX_ROW_LINES = 20;
const NO_ADDRESS = "is not an address, a prefix or a range";

function cellsOf(row: string): string[] {
  return Array.from(`,${row}`.matchAll(CELL), ([, quoted, plain]) => (quoted ?? plain).trim());
}

/** The addresses with which a cell begins. Whatever follows them is a label. */
function addressesIn(cell: string): string[] {
  const words = closeUp(cell.replace(DIRECTIVE, "").replace(/^['"=]+|['"]+$/g, "")).split(" ");
  if (!looksLikeAddress(words[0])) return [];
  // A dash before something like a number is a range gone wrong, and not the start of a label.
  if (words[1] === "-" && /^[\d.]*$/.test(words[2] ?? "")) return [words.join(" ")];
  const label = words.findIndex((word) => !looksLikeAddress(word));
  return label < 0 ? words : words.slice(0, label);
}

/** Whether `second` is the netmask of `first`. All ones can also end the last range of a table. */
function isNetmask(first: string, second: string): boolean {
  const length = maskLength(second);
  if (length === 32) return !/^(?:0+\.|22[4-9]|2[3-5]\d)/.test(first);
  return length !== undefined && length >= 8;
}

/** A row of a regional registry's statistics, which gives IPv4 as a start and a count. */
function delegatedEntry([, version, start, size]: string[]): string {
  if (version === "6") return `${start}/${size}`;
  const first = IpAddress.parse(start);
  return first ? `${start}-${new IpAddress(0, 0, MAPPED, first.d + Number(size) - 1)}` : start;
}

class LineReader {
  readonly #list: Collector;
  readonly #denies: boolean;
  #columns: (Role | undefined)[] = [];
  #header = "";
  /** Lines before the first entry, which are a title if a header row follows. */
  #opening: [text: string, line: number][] | undefined = [];

  constructor(list: Collector, denies: boolean) {
    this.#list = list;
    this.#denies = denies;
  }

  read(raw: string, line: number): void {
    if (this.#list.tryAdd(raw)) return;
    const text = raw.replace(/\p{Cf}|\cZ/gu, "").replace(/[^\S\t]+/g, " ").trim();
    if (COMMENT.test(text.replace(/^"/, "")) || /^[\s,;|"]*$|^\.?\s*$/.test(text)) return;
    const row = text.replace(/\t#.*/s, "").split(TRAILING_COMMENT, 1)[0].trim();
    const fault = this.#faultOf(row);
    if (fault) return this.#list.reject(text, fault, line);

    const delegation = DELEGATION.exec(row);
    const whole = delegation ? delegatedEntry(delegation) : NAMED_RANGE.exec(text)?.[1];
    if (whole && !looksLikeAddress(row)) return this.#list.add(whole, line);
    // A tab at the start is an empty first column, so the cells come from the line untrimmed.
    const indent = /^\t*/.exec(raw)![0];
    const cells = cellsOf(indent + (DIRECTIVE.test(row.replace("\t", " ")) ? untab(row) : row));
    const found = cells.map(addressesIn);
    if (found.some((addresses) => addresses.length > 0)) this.#readRow(cells, found, line);
    else this.#readOther(text, cells, line);
  }

  /** Reports the opening lines that no header row came to explain. */
  endOpening(): void {
    for (const [text, line] of this.#opening ?? []) this.#list.reject(text, NO_ADDRESS, line);
    this.#opening = undefined;
  }

  #faultOf(row: string): string | undefined {
    if (HOSTS_LINE.test(row)) return "is from a hosts file, which lists names and not addresses";
    const exempts = (this.#denies && ALLOWS.test(untab(row))) || /^add .* nomatch\b/.test(row);
    return exempts ? "is an exception to the list, which a list cannot hold" : undefined;
  }

  #readOther(text: string, cells: string[], line: number): void {
    if (text === this.#header) return;
    if (!this.#opening || this.#list.entries.length > 0 || /^\d+\.\d/.test(text)) {
      return this.#list.reject(text, NO_ADDRESS, line);
    }
    const roles = cells.map((cell) => isColumnName(cell) ? roleOf(cell) : undefined);
    if (roles.includes("address") || roles.includes("first")) {
      [this.#columns, this.#header, this.#opening] = [roles, text, []];
    } else {
      this.#opening.push([text, line]);
    }
  }

  #readRow(cells: string[], found: string[][], line: number): void {
    const named = this.#byColumns(cells, found);
    if (named !== undefined) return this.#list.add(named, line);
    const addresses = found.flat();
    const [first, second, third] = addresses;
    const pair = second && isBare(first) && isBare(second) && !(third && isBare(third));
    if (!pair) return addresses.forEach((address) => this.#list.add(address, line));
    if (isNetmask(first, second)) return this.#list.add(`${first}/${second}`, line);

    const column = found.findIndex((cell) => cell.length > 0);
    const neighbours = found[column].length === 1 && cells[column + 1] === second;
    const namedApart = this.#columns.length > 1 && this.#columns[column + 1] !== "last";
    if (neighbours && !namedApart) return this.#list.add(`${first}-${second}`, line);
    const advice = "may be a range or two addresses: write first-last, or one to a line";
    this.#list.reject(`${first} ${second}`, advice, line);
  }

  /** The entry of a row under a header that says which columns make it up. */
  #byColumns(cells: string[], found: string[][]): string | undefined {
    const column = (role: Role): number =>
      this.#columns.findIndex((other, at) => other === role && found[at]?.length === 1);
    const [first, last, address] = [column("first"), column("last"), column("address")];
    const lastText = cells[last < 0 ? this.#columns.indexOf("last") : last];
    if (first >= 0 && lastText) return `${found[first][0]}-${lastText}`;
    if (first < 0 && last >= 0 && this.#columns.includes("first")) {
      return `${cells[this.#columns.indexOf("first")]}-${lastText}`;
    }
    const start = found[first < 0 ? address : first]?.[0];
    if (start === undefined || last >= 0) return undefined;
    const length = cells[this.#columns.indexOf("length")];
    if (length && isBare(start)) return `${start}/${length.replace(/^\//, "")}`;
    const others = this.#columns.filter((role, at) => role === "address" && found[at]?.length > 0);
    return this.#columns.length > 1 && others.length === 1 ? start : undefined;
  }
}

function untab(text: string): string {
  return text.replace(/\s+/g, " ");
}

/** A few words, unlike a sentence or a mistyped entry that happens to mention an address. */
function isColumnName(cell: string): boolean {
  return cell.length <= 40 && cell.split(/[ -]/).length <= 3 && !/^(?:not|bad|invalid)/i.test(cell);
}

/** The line after the row that starts at `first`. A quoted cell of a spreadsheet can span lines. */
function endOfRow(lines: string[], first: number): number {
  if (!lines[first].includes('"') || COMMENT.test(lines[first])) return first + 1;
  const unpaired = (at: number): string => lines[at].replaceAll('""', "");
  let open = /[,;\t]"[^"]*$/.test(unpaired(first)) && unpaired(first).split('"').length % 2 === 0;
  for (let at = first + 1; open && at < Math.min(lines.length, first + MAX_ROW_LINES); at++) {
    if (/^[^"]*"(?:[,;\t]|$)/.test(unpaired(at))) return at + 1;
    open = !unpaired(at).includes('"');
  }
  // A stray quote, which must not swallow the entries after it.
  return first + 1;
}

/** Reads a list that has its entries on lines, bare or among columns, labels and directives. */
export function readLines(text: string, list: Collector): void {
  const reader = new LineReader(list, DENIES.test(text));
  const lines = splitLines(text);
  for (let at = 0, end; at < lines.length; at = end) {
    end = endOfRow(lines, at);
    reader.read(end === at + 1 ? lines[at] : lines.slice(at, end).join(" "), at + 1);
  }
  reader.endOpening();
}
