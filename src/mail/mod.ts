/**
 * Mail, sent through the job queue: over SMTP, over HTTP, or into an outbox for tests. You bring
 * the client library.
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
