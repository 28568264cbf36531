import { Command } from "commander";
import { COMMANDS } from "../../src/cli/commands.ts";

/** A line for each way in which `command` can be called. A stricter command loses a line. */
export function* usesOf(path: string, command: Command): Generator<string> {
  yield `command ${path}`;
  const needed = command.registeredArguments.filter(({ required }) => required).length;
  for (let count = needed; count <= command.registeredArguments.length; count++) {
    yield `command ${path} with ${count} arguments`;
  }
  if (command.registeredArguments.at(-1)?.variadic) yield `command ${path} with more arguments`;
  if (!command.options.some(({ mandatory }) => mandatory)) yield `command ${path} with no flag`;
  for (const { short, long, required, optional, argChoices } of command.options) {
    for (const flag of [short ?? [], long ?? []].flat()) {
      if (!required) yield `flag ${path} ${flag}`;
      if (!required && !optional) continue;
      for (const value of argChoices ?? ["VALUE"]) yield `flag ${path} ${flag} ${value}`;
    }
  }
  for (const child of command.commands) yield* usesOf(`${path} ${child.name()}`, child);
}

/** The commands, arguments and flags of `keelson`. */
export async function commandLine(): Promise<string[]> {
  const lines: string[] = [];
  for (const { name, load } of COMMANDS) {
    const command = new Command(name);
    (await load())(command, []);
    lines.push(...usesOf(name, command));
  }
  return lines;
}
