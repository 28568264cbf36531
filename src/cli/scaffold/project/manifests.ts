// The manifests and settings of a new application.
import { generateSecret } from "../../../config/mod.ts";
import type { Files } from "../write.ts";
import { isNative, type Plan, slugOf } from "./plan.ts";

/** The versions that the generated code is tested with. */
export const VERSIONS: Record<string, string> = {
  "@electric-sql/pglite": "0.6.3",
  "@types/node": "26.6.12",
  "@types/pg": "8.23.1",
  "bun": "1.5.0",
  "deno": "2.9.6",
  "hono": "4.13.27",
  "kysely": "^0.29.10",
  "kysely-codegen": "0.20.0",
  "nodemailer": "10.6.7",
  "pg": "8.23.1",
  "resend": "6.45.0",
  "typescript": "5.9.3",
  "wrangler": "4.86.0",
  "zod": "4.6.7",
};

export const SQLITE_URL = "sqlite:.data/app.db";
const JSX = { jsx: "react-jsx", jsxImportSource: "hono/jsx" };

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
const pinned = (names: string[]): object =>
  Object.fromEntries(names.sort().map((name) => [name, VERSIONS[name]]));

function scriptsOf(plan: Plan): Record<string, string> {
  const { target, source: { jsr } } = plan;
  const keelson = isNative(plan)
    ? `deno run -A ${jsr}/cli`
    : jsr
    ? "bun node_modules/@keelson/kit/src/cli/mod.js"
    : "keelson";
  const test = "bun test --timeout 60000";
  if (target === "workers") {
    return {
      "start": "wrangler dev --test-scheduled",
      "dev": "wrangler dev --test-scheduled",
      "create-admin": `${keelson} accounts create-admin --d1 local`,
      "account": `${keelson} accounts --d1 local`,
      test,
      "assets": "bun build.ts",
      "check": "bun build.ts && tsc",
      "build": "wrangler deploy --dry-run --outdir dist/worker",
      "deploy": "wrangler deploy",
      keelson,
    };
  }
  const run = target === "bun" ? "bun" : "deno run -A";
  return {
    "start": `${run} src/main.ts`,
    "dev": `${run} --watch src/main.ts`,
    "create-admin": `${run} src/main.ts create-admin`,
    "account": `${run} src/main.ts`,
    "test": target === "bun" ? test : "deno test -A --no-check",
    "check": target === "bun" ? "tsc" : "deno check src templates test",
    "build": target === "bun"
      ? "bun build.ts"
      : "deno compile -A --include migrations --include static --output dist/server src/main.ts",
    keelson,
  };
}

function packageJson(plan: Plan): string {
  const { target, dialect, source: { dependency } } = plan;
  const postgres = dialect === "postgres";
  const runtime = isNative(plan) ? [] : target === "workers" ? ["resend"] : [target];
  const tools = target === "workers" ? ["bun", "wrangler"] : [];
  const scripted = isNative(plan)
    ? []
    : [dependency, ...target === "workers" ? ["bun", "esbuild", "workerd"] : [target]];
  return json({
    name: slugOf(plan),
    private: true,
    type: "module",
    keelson: { target, database: dialect },
    scripts: scriptsOf(plan),
    dependencies: {
      ...!isNative(plan) && { "@keelson/kit": dependency },
      ...pinned([
        ...["hono", "kysely", "zod", ...runtime],
        ...target === "workers" ? [] : ["nodemailer"],
        ...postgres ? ["@electric-sql/pglite", "pg"] : [],
      ]),
    },
    devDependencies: pinned([
      "@types/node",
      "kysely-codegen",
      "typescript",
      ...tools,
      ...postgres ? ["@types/pg"] : [],
    ]),
    // Keelson has a script to run only when it comes from a folder or from git.
    allowScripts: Object.fromEntries(
      scripted.filter((name) => !/^[\d^~]|^latest|^npm:/.test(name)).map((name) => [name, true]),
    ),
  });
}

function environment({ target, dialect }: Plan, key: () => string): string {
  const database = dialect === "sqlite"
    ? `DATABASE_URL=${SQLITE_URL}`
    : `# DATABASE_URL=postgres://user:password@127.0.0.1:5432/app
# DB_MAX_OPEN_CONNS=10
# DB_CONN_MAX_IDLE_TIME=5m
# DB_CONN_MAX_LIFETIME=30m`;
  return `# Anything but development or test is production, which needs HTTPS for its cookies.
APP_ENV=development

# Make keys with: openssl rand -hex 32. To rotate, put a new one first, with a comma after it.
SESSION_KEYS=${key()}
TOKEN_KEYS=${key()}

# Mail. Without the last of these, development shows it at /_keelson/mail.
# APP_URL=https://example.com
# MAIL_FROM="Example <hello@example.com>"
# ${target === "workers" ? "RESEND_API_KEY=" : "SMTP_URL=smtps://user:password@smtp.example.com"}

# LOG_LEVEL=info
# CORS_ORIGINS=https://app.example.com
${
    target === "workers"
      ? ""
      : `# HOST=127.0.0.1\n# PORT=8000\n# TRUSTED_PROXIES=10.0.0.0/8\n\n${database}\n`
  }`;
}

function wranglerJson(plan: Plan): string {
  return json({
    name: slugOf(plan),
    main: "src/worker.ts",
    compatibility_date: "2026-04-01",
    compatibility_flags: ["nodejs_compat"],
    build: {
      command: "npm run --silent assets",
      watch_dir: ["src", "templates", "migrations", "static"],
    },
    assets: {
      directory: "static",
      binding: "ASSETS",
      run_worker_first: true,
      html_handling: "none",
    },
    d1_databases: [{ binding: "DB", database_name: slugOf(plan) }],
    triggers: { crons: ["* * * * *"] },
    observability: { enabled: true },
    dev: { ip: "127.0.0.1", port: 8000 },
  });
}

function runtimeFiles(plan: Plan): Files {
  if (plan.target === "deno") {
    return {
      "deno.json": json({
        nodeModulesDir: isNative(plan) ? "auto" : "manual",
        ...isNative(plan) && { imports: { "@keelson/kit": plan.source.jsr } },
        compilerOptions: JSX,
        unstable: ["no-legacy-abort"],
        lint: { rules: { exclude: ["jsx-key"] } },
        exclude: ["dist", ".data"],
      }),
    };
  }
  const strict = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    allowImportingTsExtensions: true,
  };
  return {
    "tsconfig.json": json({
      compilerOptions: { target: "esnext", module: "nodenext", ...strict, ...JSX },
      exclude: ["dist"],
    }),
    "bunfig.toml":
      "# Bun would read .env itself, and by other rules than the application does.\nenv = false\n",
    ...plan.target === "workers" && { "wrangler.json": wranglerJson(plan) },
  };
}

export function manifests(plan: Plan): Files {
  const settings = plan.target === "workers" ? ".dev.vars" : ".env";
  return {
    "package.json": packageJson(plan),
    ...runtimeFiles(plan),
    ...!isNative(plan) && {
      ".npmrc":
        `# A linked folder would bring its own copies of hono and kysely.\ninstall-links=true\n${plan.source.npmrc}`,
    },
    ".gitignore": `node_modules\ndist\n${
      plan.target === "workers" ? ".wrangler" : ".data"
    }\n${settings}\n`,
    [settings]: environment(plan, generateSecret),
    [`${settings}.example`]: environment(plan, () => ""),
  };
}
