// The manifests, settings and manual of a new application.
import { generateSecret } from "../../config/mod.ts";
import type { Source } from "../source.ts";
import type { Files } from "./write.ts";

/** The versions that the generated code is tested with. */
export const PACKAGES = {
  dependencies: {
    "@electric-sql/pglite": "0.6.3",
    "bun": "1.5.0",
    "hono": "4.13.27",
    "kysely": "^0.29.10",
    "pg": "8.23.1",
    "zod": "4.6.7",
  },
  devDependencies: {
    "@types/node": "26.6.12",
    "@types/pg": "8.23.1",
    "kysely-codegen": "0.20.0",
    "typescript": "5.9.3",
  },
};

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

const environment = (key: () => string): string =>
  `# Anything but development or test is production, which needs HTTPS for its cookies.
APP_ENV=development

# Make keys with: openssl rand -hex 32. To rotate, put a new one first, with a comma after it.
SESSION_KEYS=${key()}
TOKEN_KEYS=${key()}

# HOST=127.0.0.1
# PORT=8000
# DATABASE_URL=postgres://user:password@127.0.0.1:5432/app
# TRUSTED_PROXIES=10.0.0.0/8
`;

const readme = (name: string, keelson: string): string =>
  `# ${name}

\`\`\`sh
npm install
npm run create-admin -- you@example.com   # prints a password, unless ADMIN_PASSWORD is set
npm start                                 # http://127.0.0.1:8000, or PORT
\`\`\`

The data is in \`.data/pglite\`, which one process can open at a time. Set \`DATABASE_URL\` to use PostgreSQL. The other settings are in \`.env.example\`; a new clone needs a \`.env\` made from it.

| Command | What it does |
| --- | --- |
| \`npm run dev\` | Restarts on each change, and reloads open pages. |
| \`npm test\` | Runs the tests, which include the rules of the layers. |
| \`npm run check\` | Checks the types. |
| \`npm run build\` | Makes the single binary \`dist/server\`, which also takes \`migrate\` and \`create-admin\`. |
| \`${keelson} generate module NAME\` | Adds a module, with a migration and a test. |
| \`${keelson} migrate create NAME\` | Adds a migration. Pending ones are applied at each start. |
| \`${keelson} generate types\` | Refreshes \`src/db-types.ts\` from the migrations. |

Each folder of \`src/modules\` has four layers. A handler (HTTP) uses the service, the service (logic) uses the repository (SQL), and all use the model. \`notes\` is a sample.
`;

export function projectFiles(name: string, { dependency: from, npmrc, jsr }: Source): Files {
  const keelson = jsr ? "npm run keelson --" : "npx keelson";
  return {
    "package.json": json({
      name: name.toLowerCase().replace(/[^a-z\d]+/g, "-").replace(/^-|-$/g, "") || "app",
      private: true,
      type: "module",
      scripts: {
        "start": "bun src/main.ts",
        "dev": "bun --watch src/main.ts",
        "create-admin": "bun src/main.ts create-admin",
        "test": "bun test --timeout 60000",
        "check": "tsc",
        "build": "bun build.ts",
        ...jsr && { keelson: "bun node_modules/@keelson/kit/src/cli/mod.js" },
      },
      dependencies: { "@keelson/kit": from, ...PACKAGES.dependencies },
      devDependencies: PACKAGES.devDependencies,
      allowScripts: { bun: true, [from]: true },
    }),
    "tsconfig.json": json({
      compilerOptions: {
        target: "esnext",
        module: "nodenext",
        strict: true,
        noEmit: true,
        skipLibCheck: true,
        allowImportingTsExtensions: true,
        jsx: "react-jsx",
        jsxImportSource: "hono/jsx",
      },
      exclude: ["dist"],
    }),
    ".npmrc":
      `# A linked folder would bring its own copies of hono and kysely.\ninstall-links=true\n${npmrc}`,
    ".gitignore": "node_modules\ndist\n.data\n.env\n",
    ".env": environment(generateSecret),
    ".env.example": environment(() => ""),
    "README.md": readme(name, keelson),
  };
}
