import { HttpError } from "../../web/mod.ts";
import type { FieldPlan, GroupPlan, ValuePlan } from "./field-kinds.ts";
import { fieldKey, inNumberOrder, isRowNumber, partsUnder } from "./names.ts";
import { UNREADABLE, valueOf } from "./values.ts";

/** What was sent, by the key of its field. */
type Sent = ReadonlyMap<string, readonly (string | File)[]>;

/** Where a value of the schema's input came from. */
export interface Origin {
  /** The field's name, with the row numbers that were sent. */
  name: string;
  plan: FieldPlan;
  blank: boolean;
}

const MAX_REPEATS = 1000;
const MAX_FIELDS = 10_000;
const MAX_DEPTH = 16;
const FAULTS = { number: "number", bigint: "integer", date: "date", json: "json" } as const;

/** A file input that was left alone is sent as a file with no name and no content. */
const isFilled = (entry: string | File): boolean =>
  typeof entry === "string" ? entry !== "" : entry.size > 0 || Boolean(entry.name);

function checkRepeats(name: string, count: number): void {
  if (count <= MAX_REPEATS) return;
  throw new HttpError(413, `field "${name}" is repeated more than ${MAX_REPEATS} times`);
}

export function byField(form: FormData | URLSearchParams): Sent {
  const sent = new Map<string, (string | File)[]>();
  for (const [name, entry] of form) {
    const key = fieldKey(name);
    if (!sent.has(key) && sent.set(key, []).size > MAX_FIELDS) {
      throw new HttpError(413, `form has more than ${MAX_FIELDS} fields`);
    }
    // Browsers send each line end as CRLF, but count it as one character against maxlength.
    sent.get(key)!.push(typeof entry === "string" ? entry.replaceAll("\r\n", "\n") : entry);
  }
  return sent;
}

/** Splits what lies under `key` by the next part of its name, so that no row searches the others. */
function split(sent: Sent, key: string): Map<string, Sent> {
  const parts = new Map<string, Map<string, readonly (string | File)[]>>();
  for (const [other, entries] of sent) {
    const [part] = partsUnder(key, [other]);
    if (part === undefined) continue;
    if (!parts.has(part)) parts.set(part, new Map());
    parts.get(part)!.set(other, entries);
  }
  checkRepeats(key, parts.size);
  return parts;
}

/** Reads one form into the input of its schema. */
export class FormReader {
  /** The texts, to show again. */
  readonly kept = new Map<string, string[]>();
  /** The fields that could not be read, each with the message that says so. */
  readonly faults = new Map<string, "invalid" | typeof FAULTS[keyof typeof FAULTS]>();
  /** By the dotted path in the input. */
  readonly origins = new Map<string, Origin>();

  /** `name` and `path` are the group's, with a dot after them. They differ in their row numbers. */
  fields(plans: Iterable<[string, FieldPlan]>, sent: Sent, name = "", path = ""): object {
    const values: [string, unknown][] = [];
    for (const [own, plan] of plans) {
      const origin = { name: name + own, plan, blank: false };
      this.origins.set(path + own, origin);
      const value = plan.kind === "group"
        ? this.#groups(plan, sent, origin.name, path + own)
        : this.#values(plan, sent, origin.name);
      origin.blank = value === undefined || value === "";
      if (value !== undefined) values.push([own, value]);
    }
    return Object.fromEntries(values);
  }

  #groups(plan: GroupPlan, sent: Sent, name: string, path: string): unknown {
    const key = fieldKey(name);
    const parts = split(sent, key);
    const unnumbered = plan.repeated && ![...parts.keys()].every(isRowNumber);
    const tooDeep = parts.size > 0 && key.split(".").length > MAX_DEPTH;
    if (unnumbered || tooDeep || sent.get(key)?.some(isFilled)) {
      return void this.faults.set(name, "invalid");
    }
    const anyFilled = (some: Sent) => [...some.values()].some((all) => all.some(isFilled));
    if (!plan.repeated) {
      const wanted = plan.required && plan.blank === undefined && key.split(".").length < MAX_DEPTH;
      if (!wanted && ![...parts.values()].some(anyFilled)) return plan.blank;
      return this.#group(plan, sent, name, path);
    }
    // A spare row that was left empty is no row.
    return inNumberOrder([...parts.keys()]).filter((row) => anyFilled(parts.get(row)!))
      .map((row, at) => this.#group(plan, parts.get(row)!, `${name}.${row}`, `${path}.${at}`));
  }

  #group(plan: GroupPlan, sent: Sent, name: string, path: string): object {
    const others = plan.others();
    const more = others ? partsUnder(fieldKey(name), sent.keys()) : [];
    const plans = new Map([...more.map((part) => [part, others!] as const), ...plan.fields()]);
    return this.fields(plans, sent, `${name}.`, `${path}.`);
  }

  #values(plan: ValuePlan, sent: Sent, name: string): unknown {
    const key = fieldKey(name);
    const numbered = plan.repeated ? inNumberOrder(partsUnder(key, sent.keys())) : [];
    const keys = [key, ...numbered.map((row) => `${key}.${row}`)];
    const entries = keys.flatMap((one) => sent.get(one) ?? []);
    checkRepeats(name, entries.length);
    const texts = entries.filter((entry) => typeof entry === "string");
    this.kept.set(key, texts);
    if (numbered.some((row) => !sent.has(`${key}.${row}`))) this.faults.set(name, "invalid");

    if (plan.kind === "file") {
      const files = entries.filter((entry) => typeof entry !== "string" && isFilled(entry));
      return plan.repeated ? files : files.at(-1) ?? plan.blank;
    }
    const isBlank = (text: string) => (plan.kind === "text" ? text : text.trim()) === "";
    if (plan.repeated) {
      return texts.filter((text) => !isBlank(text)).map((text) => this.#value(plan, text, name));
    }
    const last = texts.at(-1);
    if (last !== undefined && !isBlank(last)) return this.#value(plan, last, name);
    if (plan.kind !== "checkbox") {
      return last === undefined && plan.blank === "" ? undefined : plan.blank;
    }
    // A checkbox sends nothing, where a select with no answer sends empty text.
    return plan.blank === null && last !== undefined ? null : false;
  }

  #value(plan: ValuePlan, text: string, name: string): unknown {
    const value = valueOf(plan, text);
    if (value !== UNREADABLE) return value;
    this.faults.set(name, FAULTS[plan.kind as keyof typeof FAULTS]);
    return undefined;
  }
}
