import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Context } from "hono";
import { getSession } from "../../../auth/mod.ts";
import { currentClient } from "../../../ipguard/mod.ts";
import { type FormBinder, formBinder, FormState, type Views } from "../../../views/mod.ts";
import { HttpError } from "../../../web/mod.ts";
import { formStatus, withRefusal } from "../../site/forms.ts";
import { onward } from "../../site/layout.ts";
import type { LinkService } from "../links/service.ts";
import { emailKey } from "../model.ts";
import type { AccountPage, AccountPageName } from "../pages.ts";
import type { Stored } from "../repository.ts";
import type { Credentials } from "../schemas.ts";
import type { AccountService } from "../service.ts";
import type { Wording } from "../wording.ts";

/** What all the routes of the accounts work with. */
export interface Desk {
  service: AccountService;
  links: LinkService | undefined;
  views: Views;
  pages: Record<AccountPageName, AccountPage>;
  wording: Wording;
  registration: boolean;
}

/** The session value, and the token claim, that says which password it was given for. */
export const VERSION_KEY = "passwordVersion";
const FIELDS = ["name", "email", "password", "newPassword", "currentPassword"];

export function startSession(context: Context, stored: Stored, remember = false): void {
  getSession(context).login(stored.account.id, { remember });
  getSession(context).set(VERSION_KEY, stored.passwordVersion);
}

export function binderOf<Value>(
  { wording }: Desk,
  schema: StandardSchemaV1<Value>,
): FormBinder<Value> {
  return formBinder(schema, { messages: { required: wording.required } });
}

export function show(
  { views, pages, wording, registration, links }: Desk,
  context: Context,
  page: AccountPageName,
  form: FormState = new FormState(),
  needsPassword = false,
): Promise<Response> {
  const registerPath = registration ? onward(context, "/account/register") : undefined;
  const forgotPath = links && onward(context, "/account/forgot");
  const content = pages[page]({ context, form, wording, registerPath, forgotPath, needsPassword });
  const status = page === "expired" ? 410 : formStatus(form);
  return views.render(context, content, { title: wording[`${page}Title`], status });
}

/** A wrong password and a taken email are both answers that a guesser wants. */
export function refused(context: Context, form: FormState, error: unknown): FormState {
  const isGuess = error instanceof HttpError && [403, 409].includes(error.status);
  if (isGuess) currentClient(context).recordFailure();
  return withRefusal(form, error, FIELDS);
}

/** The account that the credentials open, or what to tell the visitor. */
export async function verify(
  { service, wording }: Desk,
  context: Context,
  credentials: Credentials,
): Promise<Stored | string> {
  // Asked first, so that with no guard nobody logs in, and guessing is never unlimited.
  const client = currentClient(context);
  const stored = await service.verify(credentials);
  const account = emailKey(credentials.email);
  if (!stored) {
    client.recordFailure(account);
    return wording.wrongLogin;
  }
  client.forgive(account);
  return stored.account.disabledAtMs === undefined ? stored : wording.disabled;
}
