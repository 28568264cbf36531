import { KeelsonError, messageOf } from "../core/mod.ts";
import { checkFunction } from "../internal/mod.ts";
import type { MailAddress, MailMessage } from "./message.ts";

/** What a transport is told beside the message. */
export interface MailDelivery {
  /** The same on every attempt at one mail, so that a service can drop a repeat. */
  readonly id: string;
}

/** Hands mail to a server. It throws `MAIL_REFUSED` if trying again cannot help. */
export interface MailTransport {
  /** Resolves once the server has taken the message. */
  send(message: MailMessage, delivery: MailDelivery): unknown;
}

/** What nodemailer's `createTransport` gives. */
export interface NodemailerTransporter {
  /** Sends one mail. */
  sendMail(mail: never): Promise<unknown>;
}

/** A `Resend` of the `resend` package. */
export interface ResendClient {
  /** Its API for mail. */
  readonly emails: {
    /** Sends one mail. */
    send(mail: never, options: { idempotencyKey: string }): Promise<{
      error: { message: string; statusCode?: number | null } | null;
    }>;
  };
}

function failure(forGood: boolean, cause: unknown, reason = messageOf(cause)): KeelsonError {
  return forGood
    ? new KeelsonError("MAIL_REFUSED", `The mail was refused: ${reason}`, { cause })
    : new KeelsonError("MAIL_UNAVAILABLE", `The mail could not be sent: ${reason}`, { cause });
}

/** Sends over SMTP, through `nodemailer.createTransport(url)`. */
export function smtpTransport(transporter: NodemailerTransporter): MailTransport {
  checkFunction("transporter.sendMail", transporter?.sendMail);
  return {
    async send(message, { id }): Promise<void> {
      const messageId = `<${id}@${message.from.address.split("@")[1]}>`;
      const sent = await transporter.sendMail({ ...structuredClone(message), messageId } as never)
        .catch((cause) => {
          // A wrong password is a 5xx too, but is the operator's to mend while the mail waits.
          throw failure(cause?.responseCode >= 500 && cause.code !== "EAUTH", cause);
        });
      const { rejected = [] } = sent as { rejected?: string[] };
      if (rejected.length === 0) return;
      // Another attempt would send it again to those who have it.
      throw failure(true, undefined, `it reached all but ${rejected.join(", ")}`);
    },
  };
}

function headerText({ name, address }: MailAddress): string {
  return name ? `"${name.replace(/["\\]/g, "\\$&")}" <${address}>` : address;
}

/** Sends over HTTP, as Workers must, through `new Resend(apiKey)`. */
export function resendTransport(client: ResendClient): MailTransport {
  checkFunction("client.emails.send", client?.emails?.send);
  return {
    async send({ from, to, cc, bcc, replyTo, ...content }, { id }): Promise<void> {
      const mail = {
        ...content,
        from: headerText(from),
        to: to.map(headerText),
        ...cc.length > 0 && { cc: cc.map(headerText) },
        ...bcc.length > 0 && { bcc: bcc.map(headerText) },
        ...replyTo && { replyTo: headerText(replyTo) },
      };
      const { error } = await client.emails.send(mail as never, { idempotencyKey: id });
      if (error) throw failure([400, 422].includes(error.statusCode!), error, error.message);
    },
  };
}

const MAX_KEPT = 1000;

/** A transport that sends nothing and keeps the mail, for tests and for development. */
export class Outbox implements MailTransport {
  /** The last 1,000 messages, oldest first. */
  readonly messages: MailMessage[] = [];

  /** Keeps the message. */
  send(message: MailMessage): void {
    if (this.messages.push(message) > MAX_KEPT) this.messages.shift();
  }
}
