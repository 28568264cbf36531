import type { Context } from "hono";
import { getSession } from "../../auth/mod.ts";
import type { FieldProblem } from "../../core/mod.ts";
import type { FormState } from "../../views/mod.ts";
import { HttpError } from "../../web/mod.ts";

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

/** Ends a successful post: leaves a message, and sends the browser on. */
export function done(context: Context, message: string, location: string): Response {
  getSession(context).flash(message, "success");
  return context.redirect(location, 303);
}
