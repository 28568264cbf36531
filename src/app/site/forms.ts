import type { Context } from "hono";
import { csrfField, getSession } from "../../auth/mod.ts";
import { type FieldProblem, hasCode } from "../../core/mod.ts";
import { attributes, type Content, type FormState, html, type Markup } from "../../views/mod.ts";
import { HttpError } from "../../web/mod.ts";

/** A form that posts, with its CSRF token. Without `action` it posts to the page's own address. */
export function postForm(context: Context, own: Record<string, string>, content: Content): Markup {
  // deno-fmt-ignore
  return html`<form${attributes({ method: "post", ...own })}>${csrfField(context)}${content}</form>`;
}

/** The status of a page that shows this form: 422 if it is shown again, with its errors. */
export function formStatus({ problems }: FormState): number {
  return problems.length > 0 ? 422 : 200;
}

/** An error about one field, which JSON clients and forms can both show. */
export function fieldError(status: number, path: string, message: string): HttpError {
  return new HttpError(status, message, { details: [{ path, message }] });
}

/** The form with what `error` says is wrong. An error that is not the client's is thrown on. */
export function withRefusal(form: FormState, error: unknown, fields: readonly string[]): FormState {
  if (!(error instanceof HttpError) || error.status >= 500 || error.status === 404) throw error;
  const [problem]: Partial<FieldProblem>[] = Array.isArray(error.details) ? error.details : [];
  return form.withError(fields.includes(problem?.path!) ? problem.path! : "", error.message);
}

/** Ends a post: leaves a message, and sends the browser on. */
export function done(
  context: Context,
  message: string,
  location: string,
  kind = "success",
): Response {
  try {
    getSession(context).flash(message, kind);
  } catch (error) {
    // The work is done, and a full session must not make it look failed.
    if (!hasCode(error, "SESSION_TOO_LARGE")) throw error;
  }
  return context.redirect(location, 303);
}
