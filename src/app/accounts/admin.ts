import type { Context } from "hono";
import { currentUser } from "../../auth/mod.ts";
import type { AnyDatabase } from "../../db/mod.ts";
import { HttpError } from "../../web/mod.ts";
import type { AdminRecord, AdminResource } from "../admin/resource.ts";
import { tableResource } from "../admin/table.ts";
import { fieldError } from "../site/forms.ts";
import { type Account, type AdminEdit, AdminForm } from "./model.ts";
import type { AccountService } from "./service.ts";

function editOf(values: AdminRecord): Omit<AdminEdit, "roles"> & { roles: string[] } {
  const { roles = "", ...rest } = values as unknown as AdminEdit;
  return { ...rest, roles: [...new Set(roles.split(/[\s,]+/).filter(Boolean))] };
}

function ownAccount(context: Context, id: string): Account | undefined {
  const user = currentUser<Account>(context);
  return user?.id === id ? user : undefined;
}

/** Accounts in the admin panel. Nobody can lock themselves out, so there is always an admin. */
export function accountsResource(db: AnyDatabase, service: AccountService): AdminResource {
  const table = tableResource({
    db,
    table: "accounts",
    fields: { email: {}, name: {}, roles: {}, created_at: { label: "Created", readOnly: true } },
  });
  return {
    ...table,
    fields: {
      ...table.fields,
      roles: { hint: "Separated by commas, such as: admin, editor" },
      password: { kind: "password", label: "New password", hint: "It ends the user's logins." },
    },
    schema: AdminForm,
    async create(values): Promise<void> {
      const { password = "", ...account } = editOf(values);
      await service.create({ ...account, password });
    },
    async update(id, values, context): Promise<void> {
      const { password, ...changes } = editOf(values);
      if (ownAccount(context, id)?.roles.some((role) => !changes.roles.includes(role))) {
        throw fieldError(409, "roles", "Another admin must take your own roles away");
      }
      await service.change(id, changes, password);
    },
    delete(id, context): unknown {
      if (!ownAccount(context, id)) return table.delete!(id, context);
      throw new HttpError(409, "Another admin must delete your own account");
    },
  };
}
