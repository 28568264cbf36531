/**
 * Mail, sent through the job queue: over SMTP, over HTTP, or into an outbox for tests. You bring
 * the client library.
 *
 * @example
 * ```ts
 * import { App } from "@keelson/kit/app";
 * import { Mailer, Outbox } from "@keelson/kit/mail";
 *
 * const mailer = new Mailer({ transport: new Outbox(), from: "shop@example.com" });
 * export const app = new App({ modules: [mailer] });
 * await mailer.send({ to: "ana@example.com", subject: "Hello", text: "Your tea is ready." });
 * ```
 *
 * @module
 */
export { Mailer, type MailerOptions } from "./mailer.ts";
export type { Mail, MailAddress, MailMessage, MailRecipient } from "./message.ts";
export {
  type MailDelivery,
  type MailTransport,
  type NodemailerTransporter,
  Outbox,
  type ResendClient,
  resendTransport,
  smtpTransport,
} from "./transports.ts";
