// Reads values that have names: a row under a header, or a JSON object.
import { MAY_BE_LENGTH, UNUSED } from "./finding.ts";
import { countedRange, integerRange, mayBeLength, startsBlock, startsPrefix } from "./shapes.ts";
import { isBare, isNetmask, looksLikeAddress } from "./spelling.ts";
import { type Verdict, verdictOf, verdictOfName, wordsOf } from "./verbs.ts";

/** The part that a column or a JSON key plays in an entry. */
export type Role = typeof ROLES[number][0];

/** The first that fits a name is its role. */
const ROLES = [
  ["other", /\b(?:seen|date|time|timestamp|reported|updated|port)\b/],
  ["note", /version|gateway|router|next ?hop|comment|description|\b(?:notes?|reason|remarks?)\b/],
  ["length", /\b(?:(?:net|subnet)?mask|(?:prefix|mask|cidr) ?(?:len|length|size|bits)|bits)\b/],
  [
    "amount",
    /^(?:(?:ip|address|host|num|number of) ?)?(?:count|size|len|length)$|^(?:num|number of) ?(?:ip|address|host)e?s$/,
  ],
  ["action", /^(?:action|policy|verdict|decision)$/],
  ["target", /\b(?:dst|dest|destination)\b/],
  ["first", /\b(?:start|first|from|begin|low|min|inicio|inicial)\b/],
  ["last", /\b(?:end|last|to|stop|high|max|fim|final)\b/],
  [
    "address",
    /\b(?:src|ip(?:v[46])?(?:addr(?:ess)?)?|addr(?:ess)?|cidr|net(?:work|block)?|prefix|range|subnet|host|entry|endereco|rede)(?:e?s)?\b/,
  ],
] as const;

/** What a column's or a key's name says of its values. */
export interface Heading {
  name: string;
  role: Role | undefined;
  verdict: Verdict | undefined;
}

export interface Field {
  heading: Heading;
  text: string;
  line: number;
}

export interface Reading {
  /** The fields that hold entries, with the halves of one joined. */
  entries: Field[];
  /** What was left unused, and why that matters. */
  doubts: [text: string, fault: string][];
  verdict?: Verdict;
  /** An action that is neither to block nor to allow. */
  unknownAction?: string;
}

export function headingOf(name: string): Heading {
  const words = wordsOf(name);
  const role = ROLES.find(([, pattern]) => pattern.test(words))?.[0];
  return { name: words, role, verdict: verdictOfName(name) };
}

function verdictIn({ heading: { role, name, verdict }, text }: Field): Verdict | undefined {
  if (role === "note" || /name|label|owner|\borg|city/.test(name)) return undefined;
  if (verdict && /^(?:true|yes|1)$/i.test(text)) return verdict;
  // Not to be blocked is an exception, and not to be whitelisted says nothing.
  if (verdict === "block" && /^(?:false|no|0)$/i.test(text)) return "except";
  return role === "action" && /^ok$/i.test(text) ? "allow" : verdictOf(text);
}

/** The entry that a bare address makes with another field, and that field. */
function joined(start: Field, fields: Field[]): [entry: string, Field] | undefined {
  for (const field of fields) {
    const { heading: { role, name }, text } = field;
    const length = text.replace(/^\/|(?<=^\d+)[.,]0+$/g, "");
    if (field === start || text === "") continue;
    const isLength = role === "length" ||
      (role === "address" && /cidr|prefix|subnet/.test(name) && /^\d{1,3}$/.test(length)) ||
      (role !== "last" && isNetmask(start.text, text)) ||
      (/^len/.test(name) && start.heading.role !== "first" && startsPrefix(start.text, +length));
    if (isLength) return [`${start.text}/${length}`, field];
    // A short length after a start could count either bits or addresses.
    if (
      role === "amount" && start.heading.role === "first" && !(/^len/.test(name) && +text <= 128)
    ) {
      return [countedRange(start.text, text), field];
    }
  }
}

function mayBeSize(start: string, { heading: { role, name }, text }: Field): boolean {
  if (/^(?:cidr|prefix)$/.test(name)) return text !== "" && !looksLikeAddress(text);
  if (role !== "amount" || !/^\d{1,39}$/.test(text)) return false;
  return /^len/.test(name) || startsBlock(start, BigInt(text)) && +text >= 8 ||
    (name === "size" && mayBeLength(start, text));
}

/** The entries of a record, and what it says of them. */
export function readRecord(fields: Field[]): Reading {
  const withRole = (role: Role): Field | undefined =>
    fields.find(({ heading, text }) => heading.role === role && text !== "");
  let entries = fields.filter(({ heading, text }) =>
    heading.role !== "note" && looksLikeAddress(text)
  );
  const bare = (role: Role): Field | undefined =>
    entries.find(({ heading, text }) => heading.role === role && isBare(text));
  const doubts: Reading["doubts"] = [];
  const join = (start: Field, text: string, used: Field): void => {
    entries = [{ ...start, text }, ...entries.filter((field) => field !== start && field !== used)];
  };

  const only = entries.length === 1 && isBare(entries[0].text) ? entries[0] : undefined;
  const start = bare("first") ?? bare("address") ?? only;
  const first = bare("first") ?? fields.find(({ heading }) => heading.role === "first");
  const last = bare("last") ?? withRole("last");
  // Numbers under plain names such as "start" are more often times.
  const integers = first && last && entries.length === 0 &&
    /\b(?:ip|addr)/.test(last.heading.name) && integerRange(first.text, last.text);
  if (integers) join(first, integers, last);
  else if (start && last && start !== last && entries.includes(last)) {
    join(start, `${start.text}-${last.text}`, last);
  } // One end of a range is bad or missing, which makes a bad entry and not a single address.
  else if (
    first && last && (start === first || start === last) &&
    /\b(?:ip|addr)|^\w+$/.test(last.heading.name)
  ) join(first, `${first.text}-${last.text}`, last);
  else if (start) {
    const whole = joined(start, fields);
    const size = fields.find((field) => mayBeSize(start.text, field));
    if (whole) join(start, ...whole);
    else if (size) doubts.push([size.text, MAY_BE_LENGTH]);
  }

  // A destination is the list's subject only where there is no source.
  const sources = entries.filter(({ heading }) => heading.role !== "target");
  if (sources.length > 0) {
    for (const { text } of entries.filter((it) => !sources.includes(it))) {
      doubts.push([text, UNUSED]);
    }
    entries = sources;
  }
  const action = withRole("action");
  const verdict = action ? verdictIn(action) : fields.map(verdictIn).find(Boolean);
  return { entries, doubts, verdict, unknownAction: verdict ? undefined : action?.text };
}
