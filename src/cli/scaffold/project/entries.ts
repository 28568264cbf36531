// How a new application starts and is built, on each target.
import type { Files } from "../write.ts";
import type { Plan } from "./plan.ts";

function run({ dialect }: Plan): string {
  const postgres = dialect === "postgres";
  const open = !postgres ? "{ url: settings.databaseUrl }" : `{
    url: settings.databaseUrl?.reveal(),
    maxConnections: settings.db.maxOpenConns,
    idleTimeout: settings.db.connMaxIdleTime,
    maxLifetime: settings.db.connMaxLifetime,
    drivers: { pg: () => import("pg"), pglite: () => import("@electric-sql/pglite") },
    pgliteOptions: assets.pgliteOptions,
  }`;
  return `// What the program does: serve, migrate, or a command for accounts.
import process from "node:process";
import { accountCommand, StaticFiles, type StaticFolder } from "@keelson/kit/app";
import { isProduction } from "@keelson/kit/config";
import { withEnvFiles } from "@keelson/kit/config/files";
import { Container, jsonLogger, messageOf } from "@keelson/kit/core";
import type { MigrationFiles } from "@keelson/kit/db";
import { openDatabase } from "@keelson/kit/db/files";
import { httpServer, stopOnSignal } from "@keelson/kit/serve";
import { buildApp } from "./app.ts";
import { readSettings } from "./config.ts";
import type { DB } from "./db-types.ts";
import { postOf } from "./mail.ts";

/** What comes from files in a checkout, and is built into the binary. */
export interface Assets {
  migrations: MigrationFiles;
  readFiles(): StaticFolder;
${postgres ? "  pgliteOptions?: Record<string, unknown>;\n" : ""}}

async function main(assets: Assets): Promise<void> {
  const { migrations, readFiles } = assets;
  const [command = "serve", ...rest] = process.argv.slice(2);
  const env = withEnvFiles();
  const [settings, production] = [readSettings(env), isProduction(env)];
  const logger = jsonLogger({ level: settings.logLevel });
  const post = command === "serve" ? postOf(settings, production, logger) : undefined;
  const staticFiles = new StaticFiles({ files: production ? readFiles() : readFiles });
  const db = await openDatabase<DB>(${open});
  const { app, accounts } = buildApp({ db, logger, settings, migrations, staticFiles, post, production });

  if (command === "serve") {
    const server = httpServer({ hostname: settings.host, port: settings.port, fetch: app.fetch, logger });
    const container = new Container().add("database", db).add("app", app).add("server", server);
    stopOnSignal(container);
    await container.start();
    return console.log(\`Listening on \${server.url}\`);
  }

  await using _ = db;
  await app.migrate();
  if (command === "migrate") return;
  // Never an argument, which other users of the machine and the shell's history would see.
  console.log(await accountCommand(accounts, [command, ...rest], { password: process.env.ADMIN_PASSWORD }));
}

export function run(assets: Assets): Promise<void> {
  return main(assets).catch((error) => {
    console.error(\`error: \${messageOf(error)}\`);
    process.exit(1);
  });
}
`;
}

const MAIN = `import { readStatic } from "@keelson/kit/app/files";
import { readMigrations } from "@keelson/kit/db/files";
import { run } from "./run.ts";

await run({
  migrations: await readMigrations(new URL("../migrations", import.meta.url)),
  readFiles: () => readStatic(new URL("../static", import.meta.url)),
});
`;

const AS_SOURCE = `/** Source code that gives these files back, byte for byte. */
function asSource(files: Record<string, string | Uint8Array>): string {
  const entries = Object.entries(files).map(([name, content]) =>
    \`[\${JSON.stringify(name)}]: Buffer.from("\${Buffer.from(content).toString("base64")}", "base64")\`
  );
  return \`{ \${entries.join(",\\n")} }\`;
}`;

const PGLITE =
  `const pglite = (name: string): string => \`"../node_modules/@electric-sql/pglite/dist/\${name}" with { type: "file" }\`;
const setUp = \`import engine from \${pglite("pglite.wasm")};
import initdb from \${pglite("initdb.wasm")};
import data from \${pglite("pglite.data")};

const compile = async (path) => WebAssembly.compile(await Bun.file(path).bytes());
const pgliteOptions = {
  pgliteWasmModule: await compile(engine),
  initdbWasmModule: await compile(initdb),
  fsBundle: Bun.file(data),
};\`;

`;

function bunBuild({ dialect }: Plan): string {
  const postgres = dialect === "postgres";
  return `// Makes one executable that holds the runtime, the code, the migrations and the static files.
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import process from "node:process";
import { readStatic } from "@keelson/kit/app/files";
import { readMigrations } from "@keelson/kit/db/files";

${AS_SOURCE}

${postgres ? PGLITE : ""}mkdirSync("dist", { recursive: true });
writeFileSync(
  "dist/entry.js",
  \`import { run } from "../src/run.ts";
${postgres ? "${setUp}\n" : ""}const migrations = \${asSource(await readMigrations("migrations"))};
const files = \${asSource(readStatic("static"))};
await run({ migrations, readFiles: () => files${postgres ? ", pgliteOptions" : ""} });
\`,
);
const flags = ["--compile", "--no-compile-autoload-dotenv", "--outfile", "dist/server"];
execFileSync(process.execPath, ["build", "dist/entry.js", ...flags], { stdio: "inherit" });
`;
}

const WORKER_BUILD =
  `// A Worker has no files, so this writes what it needs of them as a module. wrangler runs it.
import { Buffer } from "node:buffer";
import { mkdirSync, writeFileSync } from "node:fs";
import { StaticFiles } from "@keelson/kit/app";
import { readStatic } from "@keelson/kit/app/files";
import { readMigrations } from "@keelson/kit/db/files";

${AS_SOURCE}

const fingerprints = new StaticFiles({ files: readStatic("static") }).fingerprints();
mkdirSync("dist", { recursive: true });
writeFileSync(
  "dist/assets.ts",
  \`import { Buffer } from "node:buffer";
export const migrations = \${asSource(await readMigrations("migrations"))};
export const fingerprints = \${JSON.stringify(fingerprints)};
\`,
);
`;

const WORKER = `// The Worker: it answers requests, and runs jobs by its cron trigger.
import type { ExecutionContext } from "hono";
import { type App, type AssetsBinding, StaticFiles } from "@keelson/kit/app";
import { isProduction } from "@keelson/kit/config";
import { jsonLogger } from "@keelson/kit/core";
import { d1, type D1Binding, Database } from "@keelson/kit/db";
import { fingerprints, migrations } from "../dist/assets.ts";
import { buildApp } from "./app.ts";
import { readSettings } from "./config.ts";
import type { DB } from "./db-types.ts";
import { postOf } from "./mail.ts";

interface Env {
  DB: D1Binding;
  ASSETS: AssetsBinding;
}

let built: App | undefined;
let migrated = false;

function build(env: Env): App {
  const [settings, production] = [readSettings(env), isProduction(env)];
  const logger = jsonLogger({ level: settings.logLevel });
  const db = new Database<DB>({ driver: d1(env.DB) });
  const staticFiles = new StaticFiles({ assets: env.ASSETS, fingerprints });
  const post = postOf(settings, production, logger);
  return buildApp({ db, logger, settings, migrations, staticFiles, post, production }).app;
}

async function appOf(env: Env): Promise<App> {
  built ??= build(env);
  // A flag, not a shared promise, which would die with the request that made it.
  if (!migrated) await built.migrate();
  migrated = true;
  return built;
}

export default {
  async fetch(request: Request, env: Env, context: ExecutionContext): Promise<Response> {
    const app = await appOf(env);
    const response = await app.fetch(request, env, context);
    // So that a mail does not wait for the next minute.
    const wrote = !["GET", "HEAD", "OPTIONS"].includes(request.method) && response.status < 400;
    if (wrote) context.waitUntil(app.queue.drain({ timeout: "5s" }));
    return response;
  },

  async scheduled(_controller: unknown, env: Env): Promise<void> {
    const app = await appOf(env);
    await app.runJobs({ timeout: "50s" });
  },
};
`;

export function entries(plan: Plan): Files {
  if (plan.target === "workers") return { "src/worker.ts": WORKER, "build.ts": WORKER_BUILD };
  return {
    "src/main.ts": MAIN,
    "src/run.ts": run(plan),
    ...plan.target === "bun" && { "build.ts": bunBuild(plan) },
  };
}
