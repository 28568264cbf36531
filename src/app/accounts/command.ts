import { generateSecret } from "../../config/mod.ts";
import { NotFoundError } from "../../core/mod.ts";
import { checkOptions, describeValue } from "../../internal/mod.ts";
import type { Accounts } from "./accounts.ts";

/** Options for {@linkcode accountCommand}. */
export interface AccountCommandOptions {
  /** The password to set. Default: a random one, which is then in the answer. */
  password?: string;
}

const USAGE =
  "The commands for accounts are: create-admin EMAIL, find EMAIL, set-password EMAIL, " +
  "set-roles EMAIL [ROLE...], disable EMAIL, enable EMAIL";
const COMMANDS = ["create-admin", "find", "set-password", "set-roles", "disable", "enable"];

/** Runs a command line such as `["set-password", "ana@example.com"]`, and gives what to print. */
export async function accountCommand(
  accounts: Accounts,
  args: readonly string[],
  options: AccountCommandOptions = {},
): Promise<string> {
  const { password: chosen } = checkOptions("accountCommand", options, ["password"]);
  const [command, email, ...roles] = args;
  if (!COMMANDS.includes(command) || !email || (roles.length > 0 && command !== "set-roles")) {
    throw new RangeError(USAGE);
  }
  const password = chosen || generateSecret().slice(0, 24);
  const shown = chosen ? "" : ` with the password ${password}`;
  const account = await accounts.findByEmail(email);

  if (command === "create-admin") {
    if (account) throw new RangeError("That email is in use. Use set-password or set-roles on it.");
    await accounts.create({ email, name: "Admin", password, roles: ["admin"] });
    return `Created the admin ${email}${shown}`;
  }
  if (!account) throw new NotFoundError(`No account has the email ${describeValue(email)}`);
  if (command === "set-password") {
    await accounts.setPassword(account.id, password);
    return `${account.email} now logs in${shown || " with the new password"}`;
  }
  if (command === "set-roles") await accounts.setRoles(account.id, roles);
  if (command === "disable" || command === "enable") await accounts[command](account.id);
  return JSON.stringify(command === "find" ? account : await accounts.find(account.id), null, 2);
}
