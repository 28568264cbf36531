import type { Source } from "../../source.ts";
import type { Dialect } from "../module/types.ts";

export type Target = "bun" | "deno" | "workers";

/** All that a new application is written from. */
export interface Plan {
  name: string;
  target: Target;
  dialect: Dialect;
  source: Source;
}

/** The name as npm and Cloudflare take it. */
export function slugOf({ name }: Plan): string {
  return name.toLowerCase().replace(/[^a-z\d]+/g, "-").slice(0, 50).replace(/^-|-$/g, "") || "app";
}

/** Whether Deno itself gets the package from JSR, so that npm has no part. */
export function isNative({ target, source }: Plan): boolean {
  return target === "deno" && source.jsr !== undefined;
}

/** How a user of the project types each kind of command. */
export function commandsOf(
  plan: Plan,
): { install: string; keelson: string; run(script: string, args?: string): string } {
  function run(script: string, args = ""): string {
    if (isNative(plan)) return `deno task ${script} ${args}`.trimEnd();
    return `npm ${["start", "test"].includes(script) ? "" : "run "}${script}${
      args && ` -- ${args}`
    }`;
  }
  const keelson = isNative(plan)
    ? "deno task keelson"
    : plan.source.jsr
    ? "npm run keelson --"
    : "npx keelson";
  return { install: isNative(plan) ? "deno install" : "npm install", keelson, run };
}
