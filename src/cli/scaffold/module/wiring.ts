// The file that puts a module's layers together.
import { headingField, type ModuleSpec } from "./fields.ts";
import { ACCOUNTS } from "./tables.ts";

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
