// An app with one bug of each kind that `keelson sim` reports.
import { Hono } from "hono";
import { z } from "zod";
import { endpoint } from "../../../src/app/mod.ts";
import { flow } from "../../../src/flow/mod.ts";
import { created, HttpError, ok, renderError } from "../../../src/web/mod.ts";
import { notes } from "./notes-state.ts";

const Draft = z.object({ title: z.string().min(1), code: z.string().regex(/^[A-Z]{3}-\d{4}$/) });
const Note = Draft.extend({ id: z.uuid() });

function find(id) {
  if (!notes.has(id)) throw new HttpError(404, "no such note");
  return notes.get(id);
}

export default new Hono()
  .onError((error, context) => renderError(error, context))
  .post(
    "/notes",
    flow("create").body("draft", Draft).respond(({ state }) => {
      console.log("noise from the app");
      const note = { id: crypto.randomUUID(), ...state.draft };
      notes.set(note.id, note);
      return created(note);
    }).handler(),
  )
  .get("/notes/:id", endpoint({ responses: { 200: Note } }, ({ params }) => ok(find(params.id))))
  // Leaves a note whose title breaks the schema above.
  .post(
    "/notes/:noteId/archive",
    endpoint({}, ({ params }) => {
      find(params.noteId).title = null;
      return ok({});
    }),
  )
  .get("/notes/:id/shout", (c) => c.text(find(c.req.param("id")).title.toUpperCase()))
  .get(
    "/search",
    endpoint({ query: z.object({ page: z.int().min(0).max(3) }) }, async ({ query }) => {
      if (query.page === 0) await new Promise(() => {});
      return ok([]);
    }),
  )
  .get("/settings", (c) => c.redirect("/login"))
  .get("/admin", endpoint({ auth: true }, () => ok({})));
