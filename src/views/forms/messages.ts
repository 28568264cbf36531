// What a visitor is told. Schema libraries word their own messages for programmers.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { withoutQuotedValue } from "../../internal/mod.ts";
import type { Origin } from "./reader.ts";

/** The wording of a form's problems. `{limit}` stands for the bound that was passed. */
export interface FormMessages {
  /** A field was left empty. */
  required?: string;
  /** It is no number. */
  number?: string;
  /** It is no whole number. */
  integer?: string;
  /** It is no date. */
  date?: string;
  /** It is no JSON. */
  json?: string;
  /** It is no email address. */
  email?: string;
  /** It is no URL. */
  url?: string;
  /** It is none of the choices. */
  choice?: string;
  /** A box that must be ticked is not. */
  tick?: string;
  /** A text is too short. */
  tooShort?: string;
  /** A text is too long. */
  tooLong?: string;
  /** A number or a date is under its least. */
  atLeast?: string;
  /** A number or a date is over its most. */
  atMost?: string;
  /** It is not above a bound that is itself refused. */
  above?: string;
  /** It is not below such a bound. */
  below?: string;
  /** A list has too few items. */
  tooFew?: string;
  /** A list has too many. */
  tooMany?: string;
  /** A file is too large. */
  fileTooLarge?: string;
  /** A file is of another type. */
  fileType?: string;
  /** Anything else. */
  invalid?: string;
}

export const MESSAGES: Required<FormMessages> = {
  required: "This field is required",
  number: "Enter a number",
  integer: "Enter a whole number",
  date: "Enter a real date, such as 2030-12-31",
  json: "Enter valid JSON",
  email: "Enter an email address",
  url: "Enter a web address, such as https://example.com",
  choice: "Choose one of the options",
  tick: "Tick this box to continue",
  tooShort: "Use at least {limit} characters",
  tooLong: "Use at most {limit} characters",
  atLeast: "Enter {limit} or more",
  atMost: "Enter {limit} or less",
  above: "Enter more than {limit}",
  below: "Enter less than {limit}",
  tooFew: "Give at least {limit}",
  tooMany: "Give at most {limit}",
  fileTooLarge: "Choose a file of at most {limit} bytes",
  fileType: "Choose a file of another type",
  invalid: "This is not valid",
};

/** What zod, valibot and arktype put on an issue beside its message. */
interface Issue extends StandardSchemaV1.Issue {
  code?: string;
  type?: string;
  format?: string;
  expected?: string;
  propString?: string;
  meta?: { message?: unknown; description?: string; keyword?: string };
  inclusive?: boolean;
  exclusive?: boolean;
  minimum?: unknown;
  maximum?: unknown;
  requirement?: unknown;
  rule?: unknown;
}

/** Neither zod nor valibot says whether a message is its own or the programmer's, so its wording must. */
const STOCK =
  /^Invalid input($|: )|^Too (small|big): |^Invalid [\w -]+: (expected|must|Expected|Received)|^Invalid (email address|URL|UUID|ISO \w+|discriminator value.*)$/;
const LOWER = /^(too_small|min|after$|gt_value|non_empty)/;
const UPPER = /^(too_big|max|before$|lt_value)/;
const BY_RULE: [RegExp, keyof FormMessages][] = [
  [/email/, "email"],
  [/\burl\b/i, "url"],
  [/\b(iso_)?date(time)?\b/, "date"],
  [/\b(int|safeint|integer)\b/, "integer"],
  [/^(invalid_value|invalid_union|picklist|enum|union|unit|discriminant)\b/, "choice"],
];

function boundKey(issue: Issue, { plan }: Origin, lower: boolean): keyof FormMessages {
  const rule = issue.code ?? issue.type!;
  const isItem = /^\d+$/.test(String(issue.path?.at(-1)));
  if (plan.repeated && !isItem) return lower ? "tooFew" : "tooMany";
  if (plan.kind === "text") return lower ? "tooShort" : "tooLong";
  if (plan.kind === "file") return lower ? "invalid" : "fileTooLarge";
  const open = issue.inclusive === false || issue.exclusive || /^[gl]t_/.test(rule);
  return lower ? open ? "above" : "atLeast" : open ? "below" : "atMost";
}

function keyOf(issue: Issue, origin: Origin): keyof FormMessages {
  const rule = issue.code ?? issue.type ?? "";
  if (origin.blank) return "required";
  if (LOWER.test(rule) || UPPER.test(rule)) return boundKey(issue, origin, LOWER.test(rule));
  if (origin.plan.kind === "checkbox") return "tick";
  if (origin.plan.kind === "file") return /value|mime/.test(rule) ? "fileType" : "invalid";
  const facts = `${rule} ${issue.format} ${issue.expected}`;
  return BY_RULE.find(([pattern]) => pattern.test(facts))?.[1] ?? "invalid";
}

function isStock({ message, propString, meta = {} }: Issue): boolean {
  if (propString === undefined) return STOCK.test(message);
  // arktype, whose `meta` has what the programmer wrote.
  const isOwn = meta.message || (meta.description && !meta.keyword);
  return !isOwn && message.includes("must be");
}

/** The issue in a visitor's words. A message that the programmer wrote is kept. */
export function visitorMessage(
  issue: Issue,
  origin: Origin | undefined,
  messages: Required<FormMessages>,
): string {
  if (!isStock(issue)) return withoutQuotedValue(issue.message);
  if (!origin) return messages.invalid;
  const key = keyOf(issue, origin);
  const bound = issue.minimum ?? issue.maximum ?? issue.requirement ?? issue.rule ?? 1;
  if (key === "tooShort" && bound === 1) return messages.required;
  const limit = origin.plan.kind === "date" && typeof bound !== "string" && !origin.plan.repeated
    ? new Date(bound as number).toJSON()?.replace(/T00:00:00.000Z/, "")
    : bound;
  return messages[key].replaceAll("{limit}", `${limit}`);
}
