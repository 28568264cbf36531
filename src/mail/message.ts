import { KeelsonError } from "../core/mod.ts";
import { checkOptions, mustBe, plainAddress } from "../internal/mod.ts";

/** One address, and whom it belongs to. */
export interface MailAddress {
  /** Such as `ana@example.com`. */
  readonly address: string;
  /** Any text. */
  readonly name?: string;
}

/** An address, `Name <address>`, or the two apart. Give a name that a user typed apart. */
export type MailRecipient = string | MailAddress;

/** A mail to send. */
export interface Mail {
  /** Who gets it. */
  to: MailRecipient | readonly MailRecipient[];
  /** Who gets a copy. */
  cc?: MailRecipient | readonly MailRecipient[];
  /** Who gets a copy that the others do not see. */
  bcc?: MailRecipient | readonly MailRecipient[];
  /** Default: the mailer's. */
  from?: MailRecipient;
  /** Where answers go. */
  replyTo?: MailRecipient;
  /** Any text. Line ends become spaces. */
  subject: string;
  /** The body. */
  text: string;
  /** The same body as HTML. Make it with the `html` tag, which escapes users' text. */
  html?: string;
}

/** A mail that has been checked, as a transport gets it. */
export interface MailMessage {
  /** The sender. */
  readonly from: MailAddress;
  /** Who gets it. */
  readonly to: readonly MailAddress[];
  /** Who gets a copy. */
  readonly cc: readonly MailAddress[];
  /** Who gets a hidden copy. */
  readonly bcc: readonly MailAddress[];
  /** Where answers go. */
  readonly replyTo?: MailAddress;
  /** One line. */
  readonly subject: string;
  /** The body. */
  readonly text: string;
  /** The body as HTML. */
  readonly html?: string;
}

const MAX_RECIPIENTS = 50;
const MAX_LINE_LENGTH = 500;

function invalid(message: string): KeelsonError {
  return new KeelsonError("MAIL_INVALID", message);
}

function textOf(name: string, value: unknown): string {
  // What the `html` tag gives is a String object.
  if (typeof value === "string" || value instanceof String) return value.toWellFormed();
  throw new TypeError(mustBe(name, "text", value));
}

/** A line end in a header's value would start another header. */
function oneLine(name: string, value: unknown): string {
  const line = textOf(name, value).replace(/[\p{Cc}\u2028\u2029]+/gu, " ").trim();
  if (line.length <= MAX_LINE_LENGTH) return line;
  throw invalid(`${name} is longer than ${MAX_LINE_LENGTH} characters`);
}

export function addressOf(field: string, given: MailRecipient): MailAddress {
  const [, name, text] = typeof given === "string"
    ? /^"?([^<>@]*?)"? ?<([^<>]*)>$/.exec(given.trim()) ?? [given, "", given]
    : [given, given?.name ?? "", given?.address];
  const address = plainAddress(textOf(field, text).trim());
  if (!address) throw invalid(mustBe(field, "one email address", text));
  const line = oneLine(`${field}'s name`, name);
  return line ? { name: line, address } : { address };
}

export function messageFrom(mail: Mail, sender: MailAddress): MailMessage {
  checkOptions("A mail", mail, ["to", "cc", "bcc", "from", "replyTo", "subject", "text", "html"]);
  const [to, cc, bcc] = (["to", "cc", "bcc"] as const)
    .map((field) => [mail[field] ?? []].flat().map((one) => addressOf(field, one)));
  const count = to.length + cc.length + bcc.length;
  if (to.length === 0) throw invalid("A mail needs an address in `to`");
  if (count > MAX_RECIPIENTS) throw invalid(`A mail has at most ${MAX_RECIPIENTS} recipients`);
  return {
    from: mail.from === undefined ? sender : addressOf("from", mail.from),
    to,
    cc,
    bcc,
    ...mail.replyTo !== undefined && { replyTo: addressOf("replyTo", mail.replyTo) },
    subject: oneLine("subject", mail.subject),
    text: textOf("text", mail.text),
    ...mail.html !== undefined && { html: textOf("html", mail.html) },
  };
}
