import { hasCode, KeelsonError, messageOf } from "../core/mod.ts";
import { checkFunction, checkOptions, secureUuid } from "../internal/mod.ts";
import type { JobHandlers, JobQueue, JobRetryOptions } from "../jobs/mod.ts";
import { FatalError } from "../resilience/mod.ts";
import {
  addressOf,
  type Mail,
  type MailAddress,
  type MailMessage,
  type MailRecipient,
  messageFrom,
} from "./message.ts";
import type { MailTransport } from "./transports.ts";

/** Options for {@linkcode Mailer}. */
export interface MailerOptions {
  /** `smtpTransport`, `resendTransport`, an `Outbox`, or your own. */
  transport: MailTransport;
  /** The sender of a mail that names none. */
  from: MailRecipient;
  /** How a mail that failed is tried again. Default: 10 attempts, over about four hours. */
  retry?: JobRetryOptions;
}

/** Stored format 1: the payload of the job `mail.send`. */
interface QueuedMail {
  v: 1;
  id: string;
  message: MailMessage;
}

const JOB = "mail.send";

/**
 * Checks mail, and sends it through the job queue. It is a module of an `App`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Mailer, Outbox } from "@keelson/kit/mail";
 *
 * const outbox = new Outbox();
 * const mailer = new Mailer({ transport: outbox, from: "Shop <shop@example.com>" });
 * await mailer.deliver({ to: "ana@example.com", subject: "Hello", text: "Your tea is ready." });
 * assert.equal(outbox.messages[0].subject, "Hello");
 * ```
 */
export class Mailer {
  /** The module's name. */
  readonly name = "mail";
  /** The handler of the job `mail.send`. */
  readonly jobs: JobHandlers;
  /** The transport that it was given. */
  readonly transport: MailTransport;
  /** How a mail that failed is tried again, for jobs of your own that call `deliver`. */
  readonly retry: JobRetryOptions;
  readonly #from: MailAddress;
  #queue: Pick<JobQueue, "enqueue"> | undefined;

  /** Checks the options. */
  constructor(options: MailerOptions) {
    const { transport, from } = checkOptions("Mailer", options, ["transport", "from", "retry"]);
    checkFunction("transport.send", transport?.send);
    this.transport = transport;
    this.retry = { attempts: 10, delay: "5s", ...options.retry };
    this.#from = addressOf("from", from);
    this.jobs = { [JOB]: { retry: this.retry, run: (queued) => this.#run(queued as QueuedMail) } };
  }

  /** Names the queue that has {@linkcode Mailer.jobs} among its handlers. An `App` calls this. */
  useQueue(queue: Pick<JobQueue, "enqueue">): void {
    this.#queue = queue;
  }

  /** Enqueues a mail, or throws `MAIL_INVALID`. In a transaction it is sent only if that commits. */
  async send(mail: Mail): Promise<void> {
    if (!this.#queue) {
      throw new TypeError("Add the mailer to the modules of an App, or call its useQueue()");
    }
    await this.#queue.enqueue(JOB, this.#prepare(mail));
  }

  /** Sends a mail now, once. In a job, it keeps a secret in the mail out of the queue's table. */
  async deliver(mail: Mail): Promise<void> {
    const { id, message } = this.#prepare(mail);
    await this.transport.send(message, { id });
  }

  #prepare(mail: Mail): QueuedMail {
    return { v: 1, id: secureUuid(), message: messageFrom(mail, this.#from) };
  }

  async #run({ v, id, message }: QueuedMail): Promise<void> {
    if (v !== 1) {
      throw new KeelsonError("MAIL_VERSION", `The mail has version ${v}, and this release reads 1`);
    }
    try {
      await this.transport.send(message, { id });
    } catch (cause) {
      throw hasCode(cause, "MAIL_REFUSED") ? new FatalError(messageOf(cause), { cause }) : cause;
    }
  }
}
