// A module's tests, one file for each layer.
import { type ModuleSpec, relationsOf } from "./fields.ts";
import { ACCOUNTS, type KnownColumn, type KnownTable } from "./tables.ts";

const HEAD = `import assert from "node:assert/strict";
import { test } from "node:test";
`;

/** SQL for a value of a column in a table that a record refers to, by the start of its type. */
const LITERALS: [RegExp, string][] = [
  [/^json/i, "'{}'"],
  [/^(timestamp|datetime)/i, "'2030-12-31T09:30:00.000Z'"],
  [/^date/i, "'2030-12-31'"],
  [/^bool/i, "true"],
  [/^uuid/i, "gen_random_uuid()"],
  [/^/, "'1'"],
];

function literalOf({ definition, references }: KnownColumn): string {
  if (references) return references === ACCOUNTS.name ? "${userId}" : `\${${references}Row.id}`;
  return /\bin \(('[^']*')/i.exec(definition)?.[1] ??
    LITERALS.find(([type]) => type.test(definition))![1];
}

/** Statements that insert a row of `table`, after one of each table that it needs. */
function inserts(spec: ModuleSpec, table: KnownTable | undefined, done: Set<KnownTable>): string {
  if (!table || table === ACCOUNTS || done.has(table)) return "";
  done.add(table);
  const needed = table.columns.filter(({ name, required, definition }) =>
    required && !(name === "id" && /^integer primary/i.test(definition))
  );
  const before = needed.map(({ references }) => inserts(spec, spec.tables.get(references!), done));
  const content = needed.length === 0
    ? "default values"
    : `(${needed.map(({ name }) => `"${name}"`).join(", ")})\n    values (${
      needed.map(literalOf).join(", ")
    })`;
  return `${
    before.join("")
  }  const ${table.name}Row = await db.one(sql<{ id: unknown }>\`insert into "${table.name}" ${content} returning id\`);\n`;
}

export function testSupport(spec: ModuleSpec): string {
  const needed = relationsOf(spec).filter(({ optional }) => !optional);
  const done = new Set<KnownTable>();
  const parents = needed.map(({ target }) => inserts(spec, target, done)).join("");
  const ids = needed.map(({ name, target }) =>
    `, ${name}: ${target === ACCOUNTS ? "userId" : `String(${target!.name}Row.id)`}`
  );
  return `// What this module's tests share.
import { type AnyDatabase, sql } from "@keelson/kit/db";
import type { NewItem } from "./model.ts";

export const SAMPLE: NewItem = {
${
    spec.fields.map(({ name, sample, target, optional }) =>
      `  ${name}: ${target && optional ? "null" : sample},\n`
    ).join("")
  }};

/** An account's id, and valid values for a record of theirs, with any rows that they refer to. */
export async function sampleFor(db: AnyDatabase, email: string): Promise<{ userId: string; values: NewItem }> {
  const { id: userId } = await db.one(sql<{ id: string }>\`select id from accounts where email = \${email}\`);
${parents}  return { userId, values: ${
    ids.length > 0 ? `{ ...SAMPLE${ids.join("")} }` : "SAMPLE"
  } };
}
`;
}

export function modelTest({ slug, fields }: ModuleSpec): string {
  const required = fields.filter(({ optional, type }) => !optional && type !== "boolean");
  return `${HEAD}import { NewItem } from "./model.ts";
import { SAMPLE } from "./test-support.ts";

test("${slug}: valid values pass as they are", () => {
  assert.deepEqual(NewItem.parse(SAMPLE), SAMPLE);
});

test("${slug}: the required fields, and no others, must be given", () => {
  const missing = NewItem.safeParse({}).error?.issues.map(({ path }) => path[0]) ?? [];
  assert.deepEqual(missing, [${required.map(({ name }) => `"${name}"`).join(", ")}]);
});
`;
}

export function serviceTest(spec: ModuleSpec): string {
  const [relation] = relationsOf(spec);
  return `${HEAD}import type { Repository } from "./repository.ts";
import { Service } from "./service.ts";
${relation ? 'import { SAMPLE } from "./test-support.ts";\n' : ""}
/** A service whose repository has only these methods, so that any other call fails the test. */
const serviceWith = (repository: Partial<Repository>): Service => new Service(repository as Repository);

test("${spec.slug}: a malformed id is not found, and never reaches the repository", async () => {
  await assert.rejects(serviceWith({}).get("ana", "abc"), { code: "NOT_FOUND" });
});

test("${spec.slug}: what is missing is not removed", async () => {
  const service = serviceWith({ find: () => Promise.resolve(undefined) });
  await assert.rejects(service.remove("ana", "1"), { code: "NOT_FOUND" });
});
${
    !relation ? "" : `
test("${spec.slug}: a record that the user may not choose is refused", async () => {
  const service = serviceWith({ choices: () => Promise.resolve([]) });
  await assert.rejects(service.add("ana", { ...SAMPLE, ${relation.name}: ${relation.sample} }), { field: "${relation.name}" });
});
`
  }`;
}

export function repositoryTest({ slug }: ModuleSpec): string {
  return `${HEAD}import { startTestApp } from "../../../test/support.ts";
import { sqlRepository } from "./repository.ts";
import { sampleFor } from "./test-support.ts";

test("${slug}: records come back as they were stored, newest first", async () => {
  await using site = await startTestApp();
  await site.visitor("ana@example.com");
  const { userId, values } = await sampleFor(site.db, "ana@example.com");
  const repository = sqlRepository(site.db);

  const [older, newer] = [await repository.add(userId, values), await repository.add(userId, values)];
  assert.deepEqual(await repository.find(userId, older.id), { ...values, id: older.id, created_at: older.created_at });
  assert.deepEqual((await repository.newest(userId, 1)).items, [newer, older]);
});
`;
}

export function handlerTest({ slug, owner, fields }: ModuleSpec): string {
  return `${HEAD}import { startTestApp } from "../../../test/support.ts";
import { sampleFor } from "./test-support.ts";

test("${slug}: a record is added, edited and deleted, by the pages and the API", async () => {
  await using site = await startTestApp();
  const [ana, bia] = [await site.visitor("ana@example.com"), await site.visitor("bia@example.com", ["admin"])];
  const { values } = await sampleFor(site.db, "ana@example.com");
  const typed = Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, value && typeof value === "object" ? JSON.stringify(value) : String(value ?? "")]),
  );

  const shown = await ana.submit("/${slug}/new", typed);
  const id = shown.url.split("/").at(-1);
  assert.doesNotMatch(await shown.text(), /<b>/);
  assert.equal((await ana.submit(\`/${slug}/\${id}/edit\`, typed)).url, shown.url);
  const stored = await (await ana.json("GET", \`/${slug}/api/\${id}\`)).json();
  assert.deepEqual(stored, { ...values, id, created_at: stored.created_at });
  assert.equal((await ana.json("PUT", \`/${slug}/api/\${id}\`, values)).status, 200);
  assert.equal((await ana.json("POST", "/${slug}/api", values)).status, 201);
${
    fields.every(({ type }) => type === "json")
      ? ""
      : `  assert.equal((await ana.json("POST", "/${slug}/api", { ...values, ${
        fields.find(({ type }) => type !== "json")!.name
      }: [] })).status, 400);\n`
  }
  assert.equal((await bia.get(\`/${slug}/\${id}\`)).status, ${owner ? "404" : "200"});
  assert.equal((await bia.get(\`/admin/${slug}/edit?id=\${id}\`)).status, 200);

  await ana.submit(\`/${slug}/\${id}/delete\`);
  assert.equal((await (await ana.json("GET", "/${slug}/api")).json()).total, 1);
  for (const gone of [id, "abc", "99999999999999999999"]) {
    assert.equal((await ana.get(\`/${slug}/\${gone}\`)).status, 404);
  }
});
`;
}
