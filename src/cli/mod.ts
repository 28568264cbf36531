#!/usr/bin/env -S deno run -A
/**
 * The `keelson` command. Running this module runs it.
 *
 * @module
 */
import process from "node:process";
import { Command, CommanderError } from "commander";
import { messageOf } from "../core/mod.ts";
import { COMMANDS } from "./commands.ts";
import { printError } from "./terminal.ts";
import { VERSION } from "./version.ts";

/** Runs the command with these arguments, and resolves to its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  const program = new Command("keelson")
    .description("Build an edge service on hono, guard it, and prove that it holds.")
    .version(VERSION)
    .enablePositionalOptions()
    .exitOverride();
  const wanted = args[0] === "help" ? args[1] : args[0];
  try {
    for (const { name, summary, load } of COMMANDS) {
      const command = program.command(name).description(summary);
      // Only the command that was asked for pays for its imports.
      if (name === wanted) (await load())(command, args.slice(1));
    }
    await program.parseAsync(args, { from: "user" });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    printError(messageOf(error));
    return 1;
  }
}

if (import.meta.main) process.exitCode = await main(process.argv.slice(2));
