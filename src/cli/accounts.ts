import process from "node:process";
import { type Command, Option } from "commander";
import { accountCommand, Accounts } from "../app/mod.ts";
import { type AnyDatabase, d1, Database, Migrator } from "../db/mod.ts";
import { type DatabaseFlags, withDatabase } from "./database.ts";
import { print } from "./terminal.ts";
import { wranglerBinding } from "./wrangler.ts";

interface Flags extends DatabaseFlags {
  d1?: "local" | "remote";
}

async function runOn(db: AnyDatabase, args: string[]): Promise<void> {
  const accounts = new Accounts({ db });
  await new Migrator({ db, files: accounts.migrations, sequence: accounts.name }).up();
  // Never an argument, which other users of the machine and the shell's history would see.
  await print(await accountCommand(accounts, args, { password: process.env.ADMIN_PASSWORD }));
}

async function run(name: string, email: string, roles: string[], flags: Flags): Promise<void> {
  const args = [name, email, ...roles];
  if (flags.d1) {
    return await runOn(
      new Database({ driver: d1(wranglerBinding(flags.d1)), queryTimeout: "10m" }),
      args,
    );
  }
  await withDatabase(flags, name === "create-admin" ? "create" : "refuse", (db) => runOn(db, args));
}

/** Adds `keelson accounts`. */
export function define(command: Command): void {
  const onD1 = new Option("--d1 <where>", "the D1 binding DB of this Worker, through wrangler");
  command
    .argument("<command>", "create-admin, find, set-password, set-roles, disable or enable")
    .argument("<email>", "the account's email")
    .argument("[roles...]", "for set-roles")
    .option("--url <url>", "a postgres:// or sqlite: URL (default: DATABASE_URL, also from .env)")
    .option("--data <folder>", "the embedded database, without a URL (default: .data/pglite)")
    .addOption(onD1.choices(["local", "remote"]).conflicts(["url", "data"]))
    .addHelpText("after", "\nA password is ADMIN_PASSWORD, or else a random one that is printed.")
    .action(run);
}
