// Takes a bank's return file, and answers with the boletos that were paid.
// Run it with `deno serve --host 127.0.0.1`, or with `wrangler dev` in this folder, and try:
//   curl --data-binary @FILE http://127.0.0.1:8000/returns
import { Hono } from "hono";
import { parseCnab } from "@keelson/kit/cnab";
import { hasCode, messageOf } from "@keelson/kit/core";
import { adapt, ok, statusError } from "@keelson/kit/web";

const MAX_UPLOAD_BYTES = 10 * 1024 * 1024;

function mapError(error: unknown): ReturnType<typeof statusError> | undefined {
  if (hasCode(error, "NOT_CNAB")) return statusError(415, "NOT_CNAB", messageOf(error));
  if (hasCode(error, "CNAB_TOO_LARGE")) return statusError(413, "TOO_LARGE", messageOf(error));
}

const app: Hono = new Hono();

app.post(
  "/returns",
  adapt(async ({ request, signal }) => {
    const file = await parseCnab(request.body ?? "", { maxBytes: MAX_UPLOAD_BYTES, signal });
    if (file.problems.some(({ code }) => code === "CUT_SHORT")) {
      return statusError(422, "CUT_SHORT", "the file is incomplete", { details: file.problems });
    }
    const paid = file.titles.filter((title) => title.settled)
      .map(({ nossoNumero, grossCents, occurrenceDate }) => {
        return { nossoNumero, grossCents, occurrenceDate };
      });
    return ok({ bank: file.bank, paid, problems: file.problems });
  }, { mapError }),
);

export default app;
