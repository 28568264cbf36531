// Follows docs/tutorial.md in an empty folder. Only the port and the tarball's path are changed.
import { readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assert, assertMatch, assertStringIncludes } from "@std/assert";
import { nodeOf } from "../../tools/node.ts";
import { root } from "../../tools/project.ts";
import { manifest, succeed, tarball, writeFiles } from "../support/installs.ts";
import { freePort, startProcess, tempFolder } from "../support/processes.ts";

const PAGE = readFileSync(join(root, "docs/tutorial.md"), "utf8");

/** The lines of a block that start with `mark`, without it. */
function marked(block, mark) {
  return block.split("\n").filter((line) => line.startsWith(mark))
    .map((line) => line.slice(mark.length)).join("\n");
}

/** Matches the output that a console block shows, in which `…` is any text. */
function shownOutput(block) {
  const shown = block.replace(/^\$ .*\n/gm, "…");
  const parts = shown.split("…").map((part) => RegExp.escape(part.trim()));
  return new RegExp(parts.filter(Boolean).join(".*"), "s");
}

test("the tarball serves the tutorial, word for word", async () => {
  const packed = `../keelson-kit-${manifest.version}.tgz`;
  assertStringIncludes(PAGE, packed);
  const port = await freePort();
  const page = PAGE.replaceAll("8000", port).replace(packed, await tarball());

  using folder = tempFolder();
  await using servers = new AsyncDisposableStack();
  const cwd = folder.path;
  const env = { PATH: dirname(nodeOf(22)) + delimiter + process.env.PATH, NO_COLOR: "1" };

  async function serve(command) {
    const server = startProcess(["bash", "-c", command], { cwd, env, detached: true });
    // As Ctrl-C does, this reaches both npx and the server under it.
    servers.defer(async () => {
      if (server.child.exitCode === null) process.kill(-server.child.pid, "SIGINT");
      await server.exited;
    });
    await server.waitFor(new RegExp(`127\\.0\\.0\\.1:${port}`));
  }

  // Each block has a shell of its own, so the functions of earlier ones are declared again.
  const functions = [];
  const follow = {
    ts(block) {
      writeFiles(cwd, { [/^\/\/ (\S+)\n/.exec(block)[1]]: block });
    },
    sh: (block) =>
      block.includes("deno serve") ? serve(block) : succeed(["bash", "-ec", block], cwd, env),
    async console(block) {
      const commands = marked(block, "$ ");
      const script = [...functions, commands].join("\n");
      functions.push(...commands.match(/^\w+\(\) .*/gm) ?? []);
      const output = await succeed(["bash", "-c", script], cwd, env);
      assertMatch(output.replaceAll("\r", ""), shownOutput(block));
    },
    diff(block) {
      const source = readFileSync(join(cwd, "app.ts"), "utf8");
      assertStringIncludes(source, marked(block, "-"));
      writeFiles(cwd, { "app.ts": source.replace(marked(block, "-"), marked(block, "+")) });
    },
  };

  const blocks = [...page.matchAll(/^```(\w+).*\n([^]*?)^```/gm)];
  assert(blocks.some(([, language]) => language === "console"), "The page shows no commands");
  for (const [, language, block] of blocks) await follow[language](block);
});
