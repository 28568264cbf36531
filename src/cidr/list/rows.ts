// Rows of a table that has no header, and addresses with labels.
import { type Finding, MAY_BE_LENGTH, MAY_BE_RANGE, UNUSED } from "./finding.ts";
import { boundBlocks, countedRange, integerRange, mayBeLength, startsPrefix } from "./shapes.ts";
import { closeUp, isBare, isNetmask, looksLikeAddress, mentionsAddress } from "./spelling.ts";
import { type Verdict, verdictOf } from "./verbs.ts";

/** What two addresses, or two numbers, side by side are in a file that has no header. */
export type PairMeaning = "range" | "list" | "integers" | undefined;

const CELL = /[,;\t|] ?(?:"((?:[^"]|"")*)"(?= ?(?:[,;\t|]|$))|([^,;\t|]*))/g;
const DELEGATION = /^\w+\|\w*\|ipv([46])\|([^|*]+)\|(\d+)\|/;
/** Postfix's, which may have a message after them. */
const POSTFIX_VERB = /^(?:(OK|DUNNO|PERMIT)|REJECT|DISCARD)(?: |$)/;
/** eMule blocks the ranges whose level is below this. */
const EMULE_ALLOWS = 127;
const SAMPLED_ROWS = 2000;

/** The addresses with which a cell begins, and the label that follows them. */
interface Cell {
  addresses: string[];
  label: string;
  verdict?: Verdict;
}

export function cellsOf(row: string): string[] {
  return Array.from(`,${row}`.matchAll(CELL), ([, quoted, plain]) => (quoted ?? plain).trim());
}

export function takeApart(cell: string): Cell {
  const words = closeUp(cell.replace(/^(?:- )?['"=]*|['"]+$/g, "")).replace(/^! ?/, "except ")
    .split(" ");
  const verdict = looksLikeAddress(words[1] ?? "") ? verdictOf(words[0]) : undefined;
  if (verdict) words.shift();
  if (!looksLikeAddress(words[0])) return { addresses: [], label: cell };
  // A dash before something like a number is a range gone wrong, and not the start of a label.
  if (words[1] === "-" && /^[\d.]*$/.test(words[2] ?? "")) {
    return { addresses: [words.join(" ")], label: "" };
  }
  const end = words.findIndex((word) => !looksLikeAddress(word));
  const label = end < 0 ? "" : words.splice(end).join(" ");
  return { addresses: words, label, verdict };
}

/** The two addresses of a row that has just two, each in a cell of its own and side by side. */
function pairIn(cells: Cell[]): string[] | undefined {
  const at = cells.findIndex(({ addresses }) => addresses.length > 0);
  const pair = cells.flatMap(({ addresses }) => addresses);
  const isPair = pair.length === 2 && pair.every(isBare) && !isNetmask(pair[0], pair[1]);
  return isPair && cells[at + 1]?.addresses.length === 1 ? pair : undefined;
}

/**
 * A table is of ranges if most of its pairs are the ends of blocks. A file with longer runs of
 * addresses is one list, wrapped. In any other, a pair could as well be a source and a destination.
 */
export function pairMeaning(rows: string[]): PairMeaning {
  const step = Math.ceil(rows.length / SAMPLED_ROWS);
  const sample = rows.filter((row, at) => at % step === 0 && !/^\s*(?:[#;]|\/\/)/.test(row))
    .map((row) => cellsOf(row).map(takeApart));
  const isRun = (cells: Cell[]): boolean =>
    cells.every(({ label }) => label === "") &&
    cells.flatMap(({ addresses }) => addresses).length > 2;
  const hasAddress = (cell: Cell): boolean =>
    cell.addresses.length > 0 || mentionsAddress(cell.label);
  if (!sample.some((cells) => cells.some(hasAddress))) return "integers";
  if (sample.some(isRun)) return "list";
  const pairs = sample.map(pairIn).filter((pair) => pair !== undefined);
  const blocks = pairs.filter(([first, last]) => boundBlocks(first, last));
  return blocks.length * 2 > pairs.length ? "range" : undefined;
}

/** The verb among a row's labels. `next` is the one that follows its address. */
function verdictAmong(labels: string[], next: string, isPostfix: boolean): Verdict | undefined {
  if (labels.some((label) => /\bnomatch\b/.test(label))) return "except";
  const postfix = isPostfix && POSTFIX_VERB.exec(next);
  if (postfix) return postfix[1] ? "allow" : "block";
  // Other verbs are too common as the first word of a company's name.
  const opening = /^\W*(allow|accept|permit|whitelist)(?:ed)?\b/i.exec(next)?.[1];
  return [opening ?? "", ...labels].map((label) => verdictOf(label.replace(/^\W+|\W+$/g, ""))).find(
    Boolean,
  );
}

/** What a row says where no header names its cells, or `undefined` if it has no address. */
export function readRow(row: string, meaning: () => PairMeaning): Finding[] | undefined {
  const [, version, start, size] = DELEGATION.exec(row) ?? [];
  if (start) return [{ text: version === "6" ? `${start}/${size}` : countedRange(start, size) }];
  const texts = cellsOf(row);
  const cells = texts.map(takeApart);
  const labels = cells.map(({ label }) => label).filter(Boolean);
  let addresses = cells.flatMap((cell) => cell.addresses);
  if (addresses.length === 0) {
    const [first, last = ""] = texts.length > 1 && !texts[0].includes("-")
      ? texts
      : texts[0].split(/ ?- ?| /);
    const range = integerRange(first, last);
    return range && meaning() === "integers"
      ? [{ text: range, verdict: verdictAmong(labels, "", false) }]
      : undefined;
  }

  const at = cells.findLastIndex((cell) => cell.addresses.length > 0);
  const next = cells.slice(at).find(({ label }) => label)?.label ?? "";
  const isEmule = / - /.test(texts[0]) && texts.length > 2 && /^\d{1,3}$/.test(texts[1]);
  const verdict = isEmule
    ? +texts[1] < EMULE_ALLOWS ? "block" : "allow"
    : verdictAmong(labels, next, !/[,;|]/.test(row.slice(0, row.indexOf(next))));
  const findings: Finding[] = labels.filter(mentionsAddress).map((text) => ({
    text,
    fault: UNUSED,
  }));

  if (/^\S+\s+0;$/.test(row)) {
    return [{ text: row, fault: "is switched off in an nginx geo block" }];
  }
  const [first, second] = addresses;
  if (second && isBare(first) && isNetmask(first, second)) {
    addresses = [`${first}/${second}`, ...addresses.slice(2)];
  } else if (second && isBare(first) && isBare(second) && !(addresses[2] && isBare(addresses[2]))) {
    // A separator after the last shows a list that goes on.
    const isList = labels.length === 0 &&
      (meaning() === "list" || (/[,;]$/.test(row) && meaning() !== "range"));
    const isRange = first !== second && !isList && addresses.length === 2 && pairIn(cells) &&
      meaning() === "range";
    if (isRange || first === second || (addresses.length > 2 && boundBlocks(first, second))) {
      return [
        { text: `${first}-${second}`, verdict },
        ...addresses.slice(2).map((text) => ({ text, verdict })),
        ...findings,
      ];
    }
    if (!isList) return [{ text: `${first} ${second}`, fault: MAY_BE_RANGE }];
  } else if (addresses.length === 1 && isBare(first)) {
    const number =
      next.replace(/^(?:prefix|cidr|(?:net)?mask|bits|length|len|[\W_])+/i, "").split(" ", 1)[0];
    // Among many columns a number is more often a port or a count.
    const isDoubtful = labels.length < 3
      ? mayBeLength(first, number)
      : startsPrefix(first, +number);
    if (isDoubtful) findings.push({ text: number, fault: MAY_BE_LENGTH });
  }
  // A verb in front of an address is about that one alone.
  const prefixed = new Map(
    cells.flatMap((cell) => cell.addresses.map((text) => [text, cell.verdict])),
  );
  const verdictFor = (text: string): Verdict | undefined =>
    prefixed.get(text) ?? prefixed.get(text.split("/")[0]) ?? verdict;
  return [...addresses.map((text) => ({ text, verdict: verdictFor(text) })), ...findings];
}
