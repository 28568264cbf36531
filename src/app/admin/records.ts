import { type Context, Hono } from "hono";
import { jsonSchemaOf } from "../../internal/mod.ts";
import {
  type FormBinder,
  formBinder,
  type FormFieldDeclaration,
  FormState,
  type Views,
} from "../../views/mod.ts";
import { HttpError } from "../../web/mod.ts";
import { done, formStatus, withRefusal } from "../site/forms.ts";
import { PAGE_SIZE, pageNumber, searchOf } from "./parts.ts";
import { deletePage, formOf, formPage, listPage, listPath } from "./record-pages.ts";
import { type AdminRecord, type AdminResource, labelOf, listedFields } from "./resource.ts";

/** A schema that cannot describe its fields has them read by their kinds. */
function binderOf({ schema, fields }: AdminResource, editable: string[]): FormBinder<object> {
  if (jsonSchemaOf(schema!, "input")) return formBinder(schema!);
  const kinds = editable.map((name): [string, FormFieldDeclaration] => {
    const { kind } = fields[name];
    return [name, kind === "number" || kind === "checkbox" ? kind : "text?"];
  });
  return formBinder(schema!, { fields: Object.fromEntries(kinds) });
}

/** The pages of one resource. */
export function recordRoutes(resource: AdminResource, views: Views): Hono {
  const title = labelOf(resource.name, resource);
  const editable = Object.keys(resource.fields).filter((name) => !resource.fields[name].readOnly);
  const bind = resource.schema && binderOf(resource, editable);

  function show(c: Context, form: FormState, record?: AdminRecord): Promise<Response> {
    const status = formStatus(form);
    return views.render(c, formPage(c, resource, form, record), { title, status });
  }

  async function recordOf(c: Context): Promise<AdminRecord> {
    const record = await resource.get(c.req.query("id") ?? "");
    if (record) return record;
    throw new HttpError(404, "there is no such record");
  }

  async function save(c: Context, record?: AdminRecord): Promise<Response> {
    const bound = await bind!(c.req);
    if (!bound.ok) {
      // A problem with a field that has no control would otherwise be shown nowhere.
      const unshown = bound.form.problems.filter(({ path }) => path && !editable.includes(path));
      const form = unshown.reduce(
        (form, { path, message }) => form.withError("", `${path}: ${message}`),
        bound.form,
      );
      return show(c, form, record);
    }
    const given = bound.value as AdminRecord;
    const values = Object.fromEntries(editable.map((name) => [name, given[name]]));
    try {
      await (record ? resource.update!(`${record.id}`, values, c) : resource.create!(values, c));
    } catch (error) {
      return show(c, withRefusal(bound.form, error, editable), record);
    }
    return done(c, record ? "The record is saved." : "The record is added.", listPath(resource));
  }

  const routes = new Hono().get("/", async (c) => {
    const query = {
      search: searchOf(c),
      // Only a listed field: the order of a hidden column would give its values away.
      sort: listedFields(resource).find((name) => name === c.req.query("sort")),
      descending: c.req.query("order") === "desc",
      page: pageNumber(c),
      size: PAGE_SIZE,
    };
    return views.render(c, listPage(c, resource, query, await resource.list(query)), { title });
  });
  routes.get("/edit", async (c) => {
    const record = await recordOf(c);
    return show(c, formOf(record), record);
  });
  if (resource.update) routes.post("/edit", async (c) => save(c, await recordOf(c)));
  if (resource.create) routes.get("/new", (c) => show(c, new FormState())).post((c) => save(c));
  if (!resource.delete) return routes;

  return routes.on(["GET", "POST"], "/delete", async (c) => {
    const record = await recordOf(c);
    let form = new FormState();
    if (c.req.method === "POST") {
      try {
        await resource.delete!(`${record.id}`, c);
        return done(c, "The record is deleted.", listPath(resource));
      } catch (error) {
        form = withRefusal(form, error, []);
      }
    }
    const status = formStatus(form);
    return views.render(c, deletePage(c, resource, form, record), { title, status });
  });
}
