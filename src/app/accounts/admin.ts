import type { Context } from "hono";
import { currentUser } from "../../auth/mod.ts";
import type { AnyDatabase } from "../../db/mod.ts";
import { HttpError } from "../../web/mod.ts";
import type { AdminRecord, AdminResource } from "../admin/resource.ts";
import { tableResource } from "../admin/table/resource.ts";
import { fieldError } from "../site/forms.ts";
import type { Account } from "./model.ts";
import type { AdminEdit } from "./schemas.ts";
import type { AccountService } from "./service.ts";

function editOf(values: AdminRecord): Omit<AdminEdit, "roles"> & { roles: string[] } {
  const { roles = "", ...rest } = values as unknown as AdminEdit;
  return { ...rest, roles: roles.split(/[\s,]+/).filter(Boolean) };
}

function ownAccount(context: Context, id: string): Account | undefined {
  const user = currentUser<Account>(context);
  return user?.id === id ? user : undefined;
}

function shown(
  { roles, disabled_at_ms, disabledAtMs, createdAt, ...rest }: AdminRecord,
): AdminRecord {
  const list: string[] = typeof roles === "string" ? JSON.parse(roles) : roles;
  const created_at = new Date((rest.created_at ?? createdAt) as string);
  return {
    ...rest,
    created_at,
    roles: list.join(", "),
    disabled: Boolean(disabled_at_ms ?? disabledAtMs),
  };
}

/** Accounts in the admin panel. Nobody can lock themselves out, so there is always an admin. */
export function accountsResource(db: AnyDatabase, service: AccountService): AdminResource {
  const fields = { email: {}, name: {}, roles: {}, created_at: {}, disabled_at_ms: {} };
  const table = tableResource({ db, table: "accounts", fields });

  async function setDisabled(ids: readonly string[], context: Context, to: boolean): Promise<void> {
    if (to && ids.some((id) => ownAccount(context, id))) {
      throw new HttpError(409, "Another admin must disable your own account");
    }
    for (const id of ids) await service.setDisabled(id, to);
  }

  return {
    name: table.name,
    fields: {
      email: {},
      name: {},
      roles: { hint: "Separated by commas, such as: admin, editor" },
      disabled: { readOnly: true },
      created_at: { label: "Created", readOnly: true },
      password: { kind: "password", label: "New password", hint: "It ends the user's logins." },
    },
    schema: service.schemas.admin,
    actions: {
      disable: { run: (ids, context) => setDisabled(ids, context, true) },
      enable: { run: (ids, context) => setDisabled(ids, context, false) },
    },
    async list(query) {
      const sort = query.sort === "disabled" ? "disabled_at_ms" : query.sort;
      const page = await table.list({ ...query, sort });
      return { ...page, items: page.items.map(shown) };
    },
    async get(id) {
      const record = await table.get(id);
      return record && shown(record);
    },
    async create(values): Promise<void> {
      const { password = "", ...account } = editOf(values);
      await service.create({ ...account, password });
    },
    async update(id, values, context, changed = Object.keys(values)): Promise<void> {
      const edit = editOf(values);
      const losesRole = ownAccount(context, id)?.roles.some((role) => !edit.roles.includes(role));
      if (changed.includes("roles") && losesRole) {
        throw fieldError(409, "roles", "Another admin must take your own roles away");
      }
      const changes = Object.entries(edit).filter(([name]) => changed.includes(name));
      await service.change(id, Object.fromEntries(changes));
    },
    delete(id, context): unknown {
      if (!ownAccount(context, id)) return table.delete!(id, context);
      throw new HttpError(409, "Another admin must delete your own account");
    },
  };
}
