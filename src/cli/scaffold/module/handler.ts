// A module's routes.
import { type ModuleSpec, relationsOf } from "./fields.ts";

export function handler(spec: ModuleSpec): string {
  const { slug, title, singular } = spec;
  const relations = relationsOf(spec);
  const each = (name: string, call: (field: string) => string): string =>
    relations.length === 0
      ? ""
      : `    const ${name} = {\n${
        relations.map(({ name }) => `      ${name}: await service.${call(name)},\n`).join("")
      }    };\n`;
  const prop = (name: string): string => relations.length > 0 ? ` ${name}={${name}}` : "";
  return `// HTTP: the pages and the JSON API, over the service.
import { type Context, Hono } from "hono";
import { z } from "zod";
import { type Account, endpoint } from "@keelson/kit/app";
import { currentUser, getSession, requireAuth } from "@keelson/kit/auth";
import { formBinder, FormState, type Views } from "@keelson/kit/views";
import { created, HttpError, noContent, ok } from "@keelson/kit/web";
import { listingOf, PageNumber, Refusal } from "../shared/model.ts";
import { Item, NewItem } from "./model.ts";
import { DeletePage, formOf, FormPage, ListPage, pathOf, ShowPage, titleOf } from "./pages.tsx";
import type { Service } from "./service.ts";

const userOf = (c: Context): string => currentUser<Account>(c)!.id;
const statusOf = (form: FormState): number => form.problems.length > 0 ? 422 : 200;

function withRefusal(form: FormState, error: unknown): FormState {
  if (error instanceof Refusal) return form.withError(error.field, error.message);
  throw error;
}

function asConflict(error: unknown): never {
  if (!(error instanceof Refusal)) throw error;
  throw new HttpError(409, error.message, { details: [{ path: error.field, message: error.message }] });
}

function pageRoutes(service: Service, views: Views): Hono {
  const bind = formBinder(NewItem);
  const itemOf = (c: Context): Promise<Item> => service.get(userOf(c), c.req.param("id")!);

  async function list(c: Context): Promise<Response> {
    const page = PageNumber.catch(1).parse(Number(c.req.query("page")));
    const listing = await service.list(userOf(c), page);
    return await views.render(c, <ListPage listing={listing} />, { title: "${title}" });
  }

  async function show(c: Context): Promise<Response> {
    const item = await itemOf(c);
${
    each("names", (name) =>
      `nameOf(userOf(c), "${name}", item.${name})`)
  }    return await views.render(c, <ShowPage item={item}${
    prop("names")
  } />, { title: titleOf(item) });
  }

  async function edit(c: Context, item?: Item, form = item ? formOf(item) : new FormState()): Promise<Response> {
${
    each("choices", (name) =>
      `choices(userOf(c), "${name}", item?.${name})`)
  }    const page = <FormPage context={c} form={form} item={item}${prop("choices")} />;
    return await views.render(c, page, { title: item ? titleOf(item) : "New ${singular}", status: statusOf(form) });
  }

  async function save(c: Context, item?: Item): Promise<Response> {
    const bound = await bind(c.req);
    if (!bound.ok) return await edit(c, item, bound.form);
    try {
      const saved = item ? await service.change(userOf(c), item.id, bound.value) : await service.add(userOf(c), bound.value);
      getSession(c).flash("The ${singular} is saved.", "success");
      return c.redirect(pathOf(saved), 303);
    } catch (error) {
      return await edit(c, item, withRefusal(bound.form, error));
    }
  }

  async function remove(c: Context): Promise<Response> {
    const item = await itemOf(c);
    let form = new FormState();
    if (c.req.method === "POST") {
      try {
        await service.remove(userOf(c), item.id);
        getSession(c).flash("The ${singular} is deleted.", "success");
        return c.redirect("/${slug}", 303);
      } catch (error) {
        form = withRefusal(form, error);
      }
    }
    const page = <DeletePage context={c} form={form} item={item} />;
    return await views.render(c, page, { title: titleOf(item), status: statusOf(form) });
  }

  return new Hono()
    .use(requireAuth())
    .get("/", list)
    .get("/new", (c) => edit(c))
    .post("/new", (c) => save(c))
    .get("/:id", show)
    .get("/:id/edit", async (c) => edit(c, await itemOf(c)))
    .post("/:id/edit", async (c) => save(c, await itemOf(c)))
    .on(["GET", "POST"], "/:id/delete", remove);
}

function apiRoutes(service: Service): Hono {
  const missing = { 404: "There is no such ${singular}" };
  const query = z.object({ page: PageNumber.default(1) });
  const list = endpoint(
    { summary: "List ${title.toLowerCase()}, newest first", auth: true, query, responses: { 200: listingOf(Item) } },
    async ({ context, query }) => ok(await service.list(userOf(context), query.page)),
  );
  const get = endpoint(
    { summary: "Get one ${singular}", auth: true, responses: { 200: Item, ...missing } },
    async ({ context, params }) => ok(await service.get(userOf(context), params.id)),
  );
  const add = endpoint(
    { summary: "Add one ${singular}", auth: true, body: NewItem, responses: { 201: Item } },
    async ({ context, body }) => created(await service.add(userOf(context), body).catch(asConflict)),
  );
  const replace = endpoint(
    { summary: "Replace one ${singular}", auth: true, body: NewItem, responses: { 200: Item, ...missing } },
    async ({ context, params, body }) => ok(await service.change(userOf(context), params.id, body).catch(asConflict)),
  );
  const remove = endpoint(
    { summary: "Delete one ${singular}", auth: true, responses: { 204: "It is deleted", ...missing } },
    async ({ context, params }) => {
      await service.remove(userOf(context), params.id).catch(asConflict);
      return noContent();
    },
  );
  return new Hono().get("/", list).post("/", add).get("/:id", get).put("/:id", replace).delete("/:id", remove);
}

export function routes(service: Service, views: Views): Hono {
  return new Hono().route("/api", apiRoutes(service)).route("/", pageRoutes(service, views));
}
`;
}
