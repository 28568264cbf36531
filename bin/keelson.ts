#!/usr/bin/env node
// The npm package's command. npm starts it on Node, so it hands over to Deno or Bun.
import { spawn } from "node:child_process";
import { constants } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";

const RUNTIMES: Record<string, string[]> = { deno: ["run", "-A"], bun: ["run"] };
const args = process.argv.slice(2);

/** Runs this file on `runtime`, and gives its exit code, or `undefined` if it is not installed. */
function handOver(runtime: string): Promise<number | undefined> {
  const self = fileURLToPath(import.meta.url);
  const child = spawn(runtime, [...RUNTIMES[runtime], self, ...args], { stdio: "inherit" });
  process.on("SIGTERM", () => child.kill("SIGTERM"));
  // A terminal sends its interrupt to the child too, and a second one would cut a drain short.
  process.on("SIGINT", () => process.stdin.isTTY || child.kill("SIGINT"));
  return new Promise((resolve) => {
    child.on("error", () => resolve(undefined));
    child.on("exit", (code, signal) => resolve(code ?? 128 + constants.signals[signal!]));
  });
}

async function run(): Promise<number> {
  if ("Deno" in globalThis || "Bun" in globalThis) {
    const { main } = await import("../src/cli/mod.ts");
    return await main(args);
  }
  const code = await handOver("deno") ?? await handOver("bun");
  if (code === undefined) {
    console.error("error: keelson runs on Deno or Bun. Try: npm install deno");
  }
  return code ?? 1;
}

process.exitCode = await run();
