import { basename, resolve } from "node:path";
import type { Command } from "commander";
import { moduleFiles, namesOf, registration } from "./scaffold/module.ts";
import { projectFiles } from "./scaffold/project.ts";
import { sourceFiles } from "./scaffold/sources.ts";
import { writeNew } from "./scaffold/write.ts";
import { ownSource, sourceOf } from "./source.ts";
import { print } from "./terminal.ts";

async function create(folder: string, { from }: { from?: string }): Promise<void> {
  const name = basename(resolve(folder));
  const sample = namesOf("notes");
  writeNew(folder, {
    ...projectFiles(name, from === undefined ? ownSource() : sourceOf(from)),
    ...sourceFiles(name),
    ...moduleFiles(sample, "001"),
    "src/modules/mod.ts": `// Every export is a module of the application.\n${
      registration(sample)
    }`,
  });
  await print(`Created ${folder}. In that folder, run:

  npm install
  npm run create-admin -- you@example.com
  npm start`);
}

/** Adds `keelson new`. */
export function define(command: Command): void {
  command
    .argument("<name>", "the folder to write the application in")
    .option(
      "--from <source>",
      "where to get Keelson: jsr:, npm:, a path or a git URL (default: where this copy is from)",
    )
    .action(create);
}
