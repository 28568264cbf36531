// The files of one module: its four layers, its wiring, a migration and a test.
import type { Files } from "./write.ts";

const RESERVED = ["account", "accounts", "admin", "app", "bans", "health", "jobs"];

/** The spellings of a module's name. */
export interface Names {
  slug: string;
  table: string;
  factory: string;
  title: string;
}

export function namesOf(slug: string): Names {
  if (!/^[a-z][a-z\d]*(-[a-z][a-z\d]*)*$/.test(slug) || slug.length > 40) {
    throw new Error("A module's name is lower-case words with hyphens between, such as line-items");
  }
  if (RESERVED.includes(slug) || slug.startsWith("keelson")) {
    throw new Error(`The name ${slug} is taken by the framework`);
  }
  return {
    slug,
    table: slug.replaceAll("-", "_"),
    factory: `${slug.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())}Module`,
    title: slug.replaceAll("-", " ").replace(/^./, (letter) => letter.toUpperCase()),
  };
}

/** The line of `src/modules/mod.ts` that puts the module in the application. */
export function registration({ slug, factory }: Names): string {
  return `export { ${factory} } from "./${slug}/module.ts";\n`;
}

const MODEL = `// The domain: what an item is, and what makes one valid.
import { z } from "zod";

export const NewItem = z.object({
  title: z.string().trim().min(1, "Enter a title").max(200).regex(/^[^\\0]*$/, "Use plain text"),
  done: z.boolean().default(false),
});
export type NewItem = z.infer<typeof NewItem>;

export const Item = z.object({ id: z.string(), title: z.string(), done: z.boolean() });
export type Item = z.infer<typeof Item>;
`;

const repository = ({ table }: Names): string =>
  `// Data access. Its queries join the caller's transaction by themselves.
import type { Database } from "@keelson/kit/db";
import type { DB } from "../../db-types.ts";
import type { Item, NewItem } from "./model.ts";

export interface Repository {
  newest(ownerId: string, count: number): Promise<Item[]>;
  add(ownerId: string, item: NewItem): Promise<Item>;
}

const COLUMNS = ["id", "title", "done"] as const;

export function sqlRepository(db: Database<DB>): Repository {
  return {
    newest: (ownerId, count) =>
      db.query.selectFrom("${table}").select(COLUMNS).where("owner_id", "=", ownerId)
        .orderBy("id", "desc").limit(count).execute(),
    add: (ownerId, item) =>
      db.query.insertInto("${table}").values({ ...item, owner_id: ownerId }).returning(COLUMNS)
        .executeTakeFirstOrThrow(),
  };
}
`;

const SERVICE = `// Business logic. It knows nothing of HTTP or SQL.
import type { Item, NewItem } from "./model.ts";
import type { Repository } from "./repository.ts";

export interface Needs {
  repository: Repository;
  transaction<Value>(work: () => Promise<Value>): Promise<Value>;
  announce(item: Item): Promise<unknown>;
}

export class Service {
  readonly #needs: Needs;

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  list(ownerId: string): Promise<Item[]> {
    return this.#needs.repository.newest(ownerId, 100);
  }

  /** The item and the job that announces it are saved together, or not at all. */
  add(ownerId: string, values: NewItem): Promise<Item> {
    const { repository, transaction, announce } = this.#needs;
    return transaction(async () => {
      const item = await repository.add(ownerId, values);
      await announce(item);
      return item;
    });
  }
}
`;

const handler = ({ slug, title }: Names): string =>
  `// HTTP: a page and a JSON API over the service.
import { type Context, Hono } from "hono";
import { type Account, endpoint } from "@keelson/kit/app";
import { csrfField, currentUser, requireAuth } from "@keelson/kit/auth";
import { bindForm, FormState, Input, type Views } from "@keelson/kit/views";
import { created, ok } from "@keelson/kit/web";
import { Item, NewItem } from "./model.ts";
import type { Service } from "./service.ts";

const ownerOf = (c: Context): string => currentUser<Account>(c)!.id;

export function routes(service: Service, views: Views): Hono {
  async function page(c: Context, form: FormState, status = 200): Promise<Response> {
    const items = await service.list(ownerOf(c));
    const content = (
      <>
        <h1>${title}</h1>
        <form method="post" class="card">
          {csrfField(c)}
          <Input form={form} name="title" label="Title" attributes={{ required: true }} />
          <button type="submit">Add</button>
        </form>
        <ul>{items.map((item) => <li>{item.title}{item.done && " (done)"}</li>)}</ul>
      </>
    );
    return views.render(c, content, { title: "${title}", status });
  }

  const list = endpoint(
    { summary: "Your newest items", auth: true, responses: { 200: Item.array() } },
    async ({ context }) => ok(await service.list(ownerOf(context))),
  );
  const add = endpoint(
    { summary: "Add an item", auth: true, body: NewItem, responses: { 201: Item } },
    async ({ context, body }) => created(await service.add(ownerOf(context), body)),
  );

  return new Hono()
    .get("/", requireAuth(), (c) => page(c, new FormState()))
    .post("/", requireAuth(), async (c) => {
      const bound = await bindForm(c.req, NewItem);
      if (!bound.ok) return page(c, bound.form, 422);
      await service.add(ownerOf(c), bound.value);
      return c.redirect("/${slug}", 303);
    })
    .get("/api", list)
    .post("/api", add);
}
`;

const wiring = ({ slug, table, factory }: Names): string =>
  `// Puts the layers together, and tells the application what the module has.
import { type AppModule, tableResource } from "@keelson/kit/app";
import { defineJob, JobQueue, sqlJobs } from "@keelson/kit/jobs";
import type { Shared } from "../../app.ts";
import { routes } from "./handler.tsx";
import { Item, NewItem } from "./model.ts";
import { sqlRepository } from "./repository.ts";
import { Service } from "./service.ts";

export function ${factory}({ db, views, logger }: Shared): AppModule {
  const jobs = {
    "${slug}.announce": defineJob({
      schema: Item,
      run: ({ id }) => logger.info("item added", { module: "${slug}", id }),
    }),
  };
  // This queue only enqueues. The application's worker runs the jobs.
  const queue = new JobQueue({ store: sqlJobs(db), handlers: jobs });
  const service = new Service({
    repository: sqlRepository(db),
    transaction: (work) => db.transaction(work),
    announce: (item) => queue.enqueue("${slug}.announce", item),
  });
  const items = tableResource({
    db,
    name: "${slug}",
    table: "${table}",
    schema: NewItem,
    // An item needs an owner, so only its owner adds one.
    create: false,
    fields: { title: {}, done: { kind: "checkbox" }, created_at: { readOnly: true } },
  });
  return { name: "${slug}", routes: routes(service, views), jobs, admin: [items] };
}
`;

const test = ({ slug }: Names): string =>
  `import assert from "node:assert/strict";
import { test } from "node:test";
import { startTestApp } from "../../../test/support.ts";

test("${slug}: an item is checked, announced, and seen only by its owner", async () => {
  await using site = await startTestApp();
  const [ana, bia] = [await site.visitor("ana@example.com"), await site.visitor("bia@example.com")];

  assert.equal((await ana.submit("/${slug}", { title: " " })).status, 422);
  assert.match(await (await ana.submit("/${slug}", { title: "<b>" })).text(), /<li>&lt;b&gt;/);
  assert.equal((await ana.json("POST", "/${slug}/api", { title: "Second" })).status, 201);

  assert.equal((await (await ana.json("GET", "/${slug}/api")).json()).length, 2);
  assert.deepEqual(await (await bia.json("GET", "/${slug}/api")).json(), []);
  assert.equal((await site.app.queue.drain()).completed, 2);
});
`;

/** The module's files. `migration` is the number of its migration, such as `"002"`. */
export function moduleFiles(names: Names, migration: string): Files {
  const { slug, table } = names;
  const folder = `src/modules/${slug}`;
  return {
    [`${folder}/model.ts`]: MODEL,
    [`${folder}/repository.ts`]: repository(names),
    [`${folder}/service.ts`]: SERVICE,
    [`${folder}/handler.tsx`]: handler(names),
    [`${folder}/module.ts`]: wiring(names),
    [`${folder}/${slug}.test.ts`]: test(names),
    [`migrations/${migration}_${table}.up.sql`]: `create table "${table}" (
  id bigint generated always as identity primary key,
  owner_id uuid not null,
  title text not null,
  done boolean not null default false,
  created_at timestamptz not null default now()
);

create index on "${table}" (owner_id, id);
`,
    [`migrations/${migration}_${table}.down.sql`]: `drop table "${table}";\n`,
  };
}
