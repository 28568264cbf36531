import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { moduleFiles, namesOf, registration } from "./scaffold/module.ts";
import { projectFiles } from "./scaffold/project.ts";
import { sourceFiles } from "./scaffold/sources.ts";
import { writeNew } from "./scaffold/write.ts";
import { print } from "./terminal.ts";

/** The checkout that this command runs from. An installed copy cannot be installed again. */
function ownCheckout(): string {
  const root = import.meta.url.startsWith("file:") &&
    fileURLToPath(new URL("../..", import.meta.url));
  if (root && existsSync(join(root, "tools", "build.ts"))) return root;
  throw new Error(
    "Keelson is not on a registry yet: give --from a checkout, a tarball or a git URL",
  );
}

/** What npm takes for a git URL, a tarball or a folder. */
function dependencyOf(from: string): string {
  if (/^(git\+\w+:|git:|github:|gitlab:|bitbucket:)|^https?:.*\.(tgz|tar\.gz)$/.test(from)) {
    return from;
  }
  if (/^(https?|ssh):\/\//.test(from)) return `git+${from}`;
  if (/^\w+@[\w.-]+:/.test(from)) return `git+ssh://${from}`;
  const path = resolve(
    from.startsWith("file://") ? fileURLToPath(from) : from.replace(/^file:/, ""),
  );
  const isPackage = existsSync(/\.(tgz|tar\.gz)$/.test(path) ? path : join(path, "package.json"));
  if (isPackage) return `file:${path}`;
  throw new Error(`--from must be a checkout, a tarball or a git URL, and ${path} is none`);
}

async function create(folder: string, { from = ownCheckout() }: { from?: string }): Promise<void> {
  const name = basename(resolve(folder));
  const sample = namesOf("notes");
  writeNew(folder, {
    ...projectFiles(name, dependencyOf(from)),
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
    .option("--from <path-or-git-url>", "where to get Keelson (default: this checkout)")
    .action(create);
}
