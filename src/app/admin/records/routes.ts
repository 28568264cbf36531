import { type Context, Hono } from "hono";
import { getSession, hasSession, safeNext } from "../../../auth/mod.ts";
import { hasCode } from "../../../core/mod.ts";
import { readForm } from "../../../internal/mod.ts";
import { type Content, FormState, type Views } from "../../../views/mod.ts";
import { HttpError } from "../../../web/mod.ts";
import { done, formStatus, withRefusal } from "../../site/forms.ts";
import { edits } from "../exact.ts";
import { type AdminRecord, type AdminResource, labelOf } from "../resource.ts";
import { fieldsOf } from "./fields.ts";
import { deletePage, formOf, formPage, hidden, type Scene } from "./form-page.ts";
import { bulkChoices, listPage, queryOf } from "./list-page.ts";
import { Relations } from "./relations.ts";
import { readSubmission } from "./submission.ts";

/** The session value with the address of the last list, which a record's page leads back to. */
const LIST_KEY = "admin.list";
const MAX_FORM_BYTES = 8_388_608;
const MAX_SELECTED = 100;

const count = (records: number): string => `${records} record${records === 1 ? "" : "s"}`;

async function sentBy(c: Context): Promise<FormData> {
  const sent = await readForm(c.req, MAX_FORM_BYTES);
  if ("status" in sent) throw new HttpError(sent.status, sent.message);
  return sent;
}

function rememberList(c: Context, address: string | undefined): void {
  const session = getSession(c);
  try {
    if (address === undefined) session.delete(LIST_KEY);
    else if (session.get(LIST_KEY) !== address) session.set(LIST_KEY, address);
  } catch (error) {
    if (!hasCode(error, "SESSION_TOO_LARGE")) throw error;
  }
}

/** The pages of one resource. `resources` are those that its fields may refer to. */
export function recordRoutes(
  resource: AdminResource,
  resources: readonly AdminResource[],
  views: Views,
): Hono {
  const title = labelOf(resource.name, resource);
  const home = `/admin/${resource.name}`;

  async function sceneOf(
    context: Context,
    records: AdminRecord[],
    sent?: FormData,
  ): Promise<Scene> {
    const asked = safeNext(
      sent?.get("_back") ?? (hasSession(context) && getSession(context).get(LIST_KEY)),
    );
    const back = asked.startsWith(`${home}?`) ? asked : home;
    const fields = await fieldsOf(resource, records);
    return { context, resource, fields, back, relations: new Relations(resources) };
  }

  function render({ context }: Scene, content: Content, form: FormState): Promise<Response> {
    return views.render(context, content, { title, status: formStatus(form) });
  }

  async function recordOf(c: Context): Promise<AdminRecord> {
    const record = await resource.get(c.req.query("id") ?? "");
    if (record) return record;
    throw new HttpError(404, "there is no such record");
  }

  async function list(c: Context): Promise<Response> {
    const back = home + new URL(c.req.url).search;
    if (hasSession(c)) rememberList(c, back === home ? undefined : back);
    const scene = { ...await sceneOf(c, []), back };
    const query = await queryOf(scene);
    const found = await resource.list(query);
    scene.fields = await fieldsOf(resource, found.items);
    return views.render(c, listPage(scene, query, found), { title });
  }

  async function open(c: Context, record?: AdminRecord): Promise<Response> {
    const scene = await sceneOf(c, record ? [record] : []);
    const form = record ? formOf(scene.fields, record) : new FormState();
    return render(scene, formPage(scene, form, record), form);
  }

  async function save(c: Context, record?: AdminRecord): Promise<Response> {
    const sent = await sentBy(c);
    const scene = await sceneOf(c, record ? [record] : [], sent);
    const editable = scene.fields.filter(({ readOnly }) => !readOnly);
    let { form, edit } = await readSubmission(sent, resource, editable, record, scene.relations);
    try {
      if (edit) {
        edits.set(c, edit);
        const { values, changed } = edit;
        await (record
          ? resource.update!(`${record.id}`, values, c, changed)
          : resource.create!(values, c));
        return done(c, record ? "The record is saved." : "The record is added.", scene.back);
      }
    } catch (error) {
      form = withRefusal(form, error, editable.map(({ name }) => name));
    }
    return render(scene, formPage(scene, form, record), form);
  }

  async function remove(c: Context): Promise<Response> {
    const record = await recordOf(c);
    const sent = c.req.method === "POST" ? await sentBy(c).catch(() => new FormData()) : undefined;
    const scene = await sceneOf(c, [record], sent);
    let form = new FormState();
    try {
      if (sent) await resource.delete!(`${record.id}`, c);
      if (sent) return done(c, "The record is deleted.", scene.back);
    } catch (error) {
      form = withRefusal(form, error, []);
    }
    return render(scene, deletePage(scene, form, [record]), form);
  }

  async function bulk(c: Context): Promise<Response> {
    const sent = await sentBy(c);
    const action = bulkChoices(resource).find(({ value }) => value === sent.get("action"));
    const asked = [...new Set(sent.getAll("id").map(String))];
    if (!action || asked.length > MAX_SELECTED) throw new HttpError(400, "that cannot be done");
    const records = (await Promise.all(asked.map((id) => resource.get(id)))).filter((one) => !!one);
    const ids = records.map(({ id }) => `${id}`);
    const scene = await sceneOf(c, records, sent);
    if (ids.length === 0) return done(c, "Select some records first.", scene.back, "error");
    if (action.value === "_delete" && !sent.has("confirmed")) {
      const again = [
        hidden("action", "_delete"),
        hidden("confirmed", "yes"),
        ids.map((id) => hidden("id", id)),
      ];
      return views.render(c, deletePage(scene, new FormState(), records, again), { title });
    }
    let deleted = 0;
    try {
      if (action.value !== "_delete") await resource.actions![action.value].run(ids, c);
      else for (; deleted < ids.length; deleted++) await resource.delete!(ids[deleted], c);
    } catch (error) {
      const reason = withRefusal(new FormState(), error, []).error("")!;
      return done(
        c,
        deleted > 0 ? `Stopped after ${count(deleted)}. ${reason}` : reason,
        scene.back,
        "error",
      );
    }
    return done(c, `${action.label}: done for ${count(ids.length)}.`, scene.back);
  }

  const routes = new Hono().get("/", list).get("/edit", async (c) => open(c, await recordOf(c)));
  if (resource.update) routes.post("/edit", async (c) => save(c, await recordOf(c)));
  if (resource.create) routes.get("/new", (c) => open(c)).post((c) => save(c));
  if (resource.delete) routes.on(["GET", "POST"], "/delete", remove);
  return bulkChoices(resource).length > 0 ? routes.post("/bulk", bulk) : routes;
}
