// A module's pages, its routes, and the file that puts its layers together.
import { type Field, headingField, type ModuleSpec, relationsOf } from "./fields.ts";
import { ACCOUNTS } from "./tables.ts";

const MAX_COLUMNS = 4;

/** A boolean that may be unknown has three answers. */
function componentOf({ control, optional }: Field): string {
  if (control === "Checkbox" && optional) return "Select";
  return /^[A-Z]/.test(control) ? control : "Input";
}

function controlOf(field: Field): string {
  const { name, type, control, optional, choices, target } = field;
  const component = componentOf(field);
  const options = target
    ? `...choices.${name}`
    : choices?.map((one) => `"${one}"`).join(", ") ?? "...YES_OR_NO";
  const attributes = [
    !optional && type !== "boolean" && "required: true",
    (type === "float" || type === "decimal" || type === "datetime") && 'step: "any"',
  ].filter(Boolean);
  const props = [
    `form={form} name="${name}" label={LABELS.${name}}`,
    component === "Input" && control !== "text" && `type="${control}"`,
    component === "Select" && `options={[NO_CHOICE, ${options}]}`,
    type === "datetime" && 'hint="In UTC"',
    type === "json" && 'hint="As JSON"',
    attributes.length > 0 && `attributes={{ ${attributes.join(", ")} }}`,
  ];
  return `        <${component} ${props.filter(Boolean).join(" ")} />\n`;
}

function shown({ name, type, target }: Field): string {
  if (target) return `names.${name}`;
  if (type === "json") return `jsonText(item.${name})`;
  return type === "boolean"
    ? `yesOrNo(item.${name})`
    : type === "datetime"
    ? `timeText(item.${name})`
    : `item.${name}`;
}

export function pages(spec: ModuleSpec): string {
  const { slug, title, singular, fields } = spec;
  const related = (code: string): string => relationsOf(spec).length > 0 ? code : "";
  const heading = headingField(spec);
  const columns = fields.filter((one) =>
    one !== heading && one.control !== "TextArea" && !one.target
  ).slice(0, MAX_COLUMNS);
  const components = [...new Set([...fields.map(componentOf), "FormErrors"])].sort();
  const body = `
export const LABELS = {
${fields.map(({ name, label }) => `  ${name}: "${label}",\n`).join("")}};

export const pathOf = (item: Item): string => \`/${slug}/\${item.id}\`;
export const titleOf = (item: Item): string => ${
    heading
      ? `item.${heading.name}`
      : `\`${singular.replace(/^./, (first) => first.toUpperCase())} \${item.id}\``
  };

/** A record as the texts of its form. */
export function formOf(item: Item): FormState {
  return new FormState(${
    fields.some(({ type }) => type === "json")
      ? `{ ...item, ${
        fields.filter(({ type }) => type === "json").map((one) =>
          `${one.name}: ${shown(one)}`
        ).join(", ")
      } }`
      : "item"
  });
}

export function ListPage({ listing }: { listing: Listing<Item> }) {
  const rows = listing.items.map((item) => [
    <a href={pathOf(item)}>{titleOf(item)}</a>,
${columns.map((field) => `    ${shown(field)},\n`).join("")}  ]);
  return (
    <>
      <div class="row">
        <h1>${title}</h1>
        <a class="button" href="/${slug}/new">New ${singular}</a>
      </div>
      <Table label="${title}" headings={[${
    [
      heading ? `LABELS.${heading.name}` : '"Record"',
      ...columns.map(({ name }) => `LABELS.${name}`),
    ].join(", ")
  }]} rows={rows} />
      <Pager page={listing.page} pages={listing.pages} />
    </>
  );
}

export function ShowPage({ item${related(", names")} }: { item: Item${
    related("; names: Record<Relation, string>")
  } }) {
  return (
    <>
      <h1>{titleOf(item)}</h1>
      <dl>
${
    fields.filter((one) => one !== heading).map((one) =>
      `        <Fact label={LABELS.${one.name}}>{${shown(one)}}</Fact>\n`
    ).join("")
  }        <Fact label="Created">{timeText(item.created_at)}</Fact>
      </dl>
      <div class="row">
        <a class="button" href={\`\${pathOf(item)}/edit\`}>Edit</a>
        <a href={\`\${pathOf(item)}/delete\`}>Delete</a>
        <a href="/${slug}">All ${title.toLowerCase()}</a>
      </div>
    </>
  );
}

interface FormProps {
  context: Context;
  form: FormState;
  item?: Item;
}

export function FormPage({ context, form, item${related(", choices")} }: FormProps${
    related(" & { choices: Record<Relation, Choice[]> }")
  }) {
  return (
    <>
      <h1>{item ? \`Edit \${titleOf(item)}\` : "New ${singular}"}</h1>
      <PostForm context={context}>
        <FormErrors form={form} labels={LABELS} />
${fields.map(controlOf).join("")}        <div class="row">
          <button type="submit">Save</button>
          <a href={item ? pathOf(item) : "/${slug}"}>Cancel</a>
        </div>
      </PostForm>
    </>
  );
}

export function DeletePage({ context, form, item }: Required<FormProps>) {
  return (
    <>
      <h1>Delete {titleOf(item)}?</h1>
      <PostForm context={context}>
        <FormErrors form={form} />
        <p>This cannot be undone.</p>
        <div class="row">
          <button type="submit" class="danger">Delete</button>
          <a href={pathOf(item)}>Keep it</a>
        </div>
      </PostForm>
    </>
  );
}
`;
  const shared = [
    "Fact",
    "jsonText",
    "NO_CHOICE",
    "Pager",
    "PostForm",
    "Table",
    "timeText",
    "YES_OR_NO",
    "yesOrNo",
  ];
  return `// What the pages look like.
import type { Context } from "hono";
import { ${[...components, "FormState"].sort().join(", ")} } from "@keelson/kit/views";
import { ${
    shared.filter((name) => body.includes(name)).join(", ")
  } } from "../../../templates/components.tsx";
import type { ${related("Choice, ")}Listing } from "../shared/model.ts";
import type { Item${related(", Relation")} } from "./model.ts";
${body}`;
}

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

/** `resources` are the tables that have an admin resource, by which a relation gets its name. */
export function wiring(spec: ModuleSpec, resources: readonly string[]): string {
  const { slug, table, title, factory, fields, owner } = spec;
  const heading = headingField(spec);
  const all = [
    ...heading ? [heading] : [],
    ...fields.filter((one) => one !== heading),
    ...owner ? [owner] : [],
  ];
  const lines = all.map(({ name, label, admin, target }) => {
    const resource = target?.name.replaceAll("_", "-");
    const isManaged = target === ACCOUNTS || resource === slug || resources.includes(resource!);
    const options = isManaged
      ? `label: "${label}", references: "${resource}", filter: true`
      : admin;
    return `      ${name}: {${options ? ` ${options} ` : ""}},\n`;
  });
  return `// Puts the layers together, and tells the application what the module has.
${
    owner
      ? 'import { z } from "zod";\n'
      : ""
  }import { type AppModule, tableResource } from "@keelson/kit/app";
import type { Shared } from "../../app.ts";
import { routes } from "./handler.tsx";
import { NewItem } from "./model.ts";
import { sqlRepository } from "./repository.ts";
import { Service } from "./service.ts";

export function ${factory}({ db, views }: Shared): AppModule {
  const service = new Service(sqlRepository(db));
  const resource = tableResource({
    db,
    name: "${slug}",
    table: "${table}",
    schema: NewItem${owner ? `.extend({ ${owner.name}: z.guid() })` : ""},
    fields: {
${heading ? "" : "      id: { readOnly: true },\n"}${
    lines.join("")
  }      created_at: { label: "Created", readOnly: true },
    },
  });
  return {
    name: "${slug}",
    routes: routes(service, views),
    siteLinks: [{ label: "${title}", href: "/${slug}" }],
    admin: [resource],
  };
}
`;
}
