// The README and the conventions of a new application.
import { TYPE_NAMES } from "../module/fields.ts";
import type { Files } from "../write.ts";
import { commandsOf, type Plan, slugOf } from "./plan.ts";

function deployingAWorker(plan: Plan): string {
  const { run } = commandsOf(plan);
  return `\`\`\`sh
npx wrangler login
npx wrangler d1 create ${slugOf(plan)}   # put the database_id that it prints in wrangler.json
npx wrangler secret put SESSION_KEYS   # and TOKEN_KEYS; make each with: openssl rand -hex 32
${run("deploy")}
${run("create-admin", "you@example.com --d1 remote")}
\`\`\`

For mail, also put the secrets \`RESEND_API_KEY\`, \`MAIL_FROM\` and \`APP_URL\`. Without mail, production has no confirmation and no reset of a password.

- Pending migrations are applied at an instance's first request.
- Jobs run after each request that writes, and each minute by the cron trigger. In development, open \`/__scheduled\` to fire it.
- Hashing a password takes more CPU time than the free plan gives a request.
- Bans and rate limits are counted in each instance's memory.
- D1 has no \`db.transaction()\`. Its atomic write is \`db.batch()\`.`;
}

function deployingAServer(plan: Plan): string {
  const data = plan.dialect === "postgres"
    ? "`DATABASE_URL` for PostgreSQL, or else keep `.data` on a disk that lasts"
    : "`DATABASE_URL` as `sqlite:` and a path on a disk that lasts";
  return `\`${
    commandsOf(plan).run("build")
  }\` makes \`dist/server\`, one file that holds the runtime, the code, the migrations and \`static/\`. Copy it to a server, and run it behind a proxy that serves HTTPS, with these in its environment:

- \`SESSION_KEYS\` and \`TOKEN_KEYS\`, each from \`openssl rand -hex 32\`, and no \`APP_ENV\`
- \`TRUSTED_PROXIES\`, or all visitors count as one and are banned together
- ${data}
- \`SMTP_URL\`, \`MAIL_FROM\` and \`APP_URL\`, or there is no confirmation and no reset of a password
- \`HOST=0.0.0.0\`, if the proxy is on another machine

It applies pending migrations when it starts. It also takes \`migrate\`, \`create-admin EMAIL\` and the other commands for accounts.`;
}

function readme(plan: Plan): string {
  const { name, target, dialect } = plan;
  const { install, run, keelson } = commandsOf(plan);
  const settings = target === "workers" ? ".dev.vars" : ".env";
  const data = target === "workers"
    ? "The data is in a local D1 database under `.wrangler`."
    : dialect === "sqlite"
    ? "The data is in SQLite, in `.data/app.db`."
    : "The data is in `.data/pglite`, which one process can open at a time, so stop the server before a command that uses it. Set `DATABASE_URL` to use PostgreSQL.";
  return `# ${name}

\`\`\`sh
${install}
${run("start")}
\`\`\`

Open http://127.0.0.1:8000 and register. In development mail is not sent: your link is at http://127.0.0.1:8000/_keelson/mail.

${data} The settings are in \`${settings}.example\`; a new clone needs a \`${settings}\` made from it, with keys. [CLAUDE.md](CLAUDE.md) says where code goes.

| Command | What it does |
| --- | --- |
| \`${
    run("create-admin", "you@example.com")
  }\` | Makes an account for \`/admin\`. It prints a password, unless \`ADMIN_PASSWORD\` is set. |
| \`${
    run("account", "set-password EMAIL")
  }\` | Also \`find\`, \`disable\`, \`enable\` and \`set-roles EMAIL ROLE...\`. |
| \`${run("dev")}\` | Restarts on each change, and reloads open pages. |
| \`${run("test")}\` | Runs the tests, which include the rules of the layers. |
| \`${run("check")}\` | Checks the types. |
| \`${keelson} generate module tickets title:string 'due:date?' owner:references\` | Adds pages, an API, a migration, an admin resource and tests. |
| \`${keelson} migrate create NAME\` | Adds a migration. |
| \`${keelson} generate types\` | Refreshes \`src/db-types.ts\` from the migrations. |

The API is described at \`/openapi.html\`.

## Deploying

${target === "workers" ? deployingAWorker(plan) : deployingAServer(plan)}
`;
}

function conventions(plan: Plan): string {
  const { run, keelson } = commandsOf(plan);
  return `# Conventions

This application is built on Keelson (\`@keelson/kit\`) and hono. Before you commit, run \`${
    run("check")
  }\` and \`${run("test")}\`.

## Where code goes

| To change | Edit |
| --- | --- |
| What a record is, and when it is valid | \`src/modules/NAME/model.ts\` |
| A query | \`src/modules/NAME/repository.ts\` |
| A rule of the business | \`src/modules/NAME/service.ts\` |
| A route, or the API | \`src/modules/NAME/handler.tsx\` |
| A page | \`src/modules/NAME/pages.tsx\` |
| The admin, the navigation, jobs and schedules | \`src/modules/NAME/module.ts\` |
| What modules share | \`src/modules/shared/model.ts\`, \`templates/components.tsx\` |
| The layout, the home page, the account pages | \`templates/\` |
| Styles, scripts and images | \`static/\`, linked with \`staticUrl(context, "/static/logo.png")\` |
| A setting | \`src/config.ts\` |

A handler uses the service, the service uses the repository, and all use the model. A module sees only the service and the model of another. \`test/layers.test.ts\` enforces both. \`notes\` is a sample.

## Rules

- Start a feature with \`${keelson} generate module NAME FIELD:TYPE...\`. The types are ${TYPE_NAMES}; a \`?\` after one makes it optional.
- With \`owner:references\` each user has only their own records. Without it, every user who is logged in has them all.
- Never edit a migration that has been applied. Add one, in the SQL of ${
    plan.dialect === "sqlite" ? "SQLite" : "PostgreSQL"
  }, and run \`${keelson} generate types\`.
- Give SQL its values through Kysely or the \`sql\` tag, and never pass a user's text to \`raw\`.
- A service says no by throwing a \`Refusal\`, and "no such record" by a \`NotFoundError\`, which is a 404.
- Scripts go in \`static/\`: the content security policy refuses inline ones.
- Slow work is a job. Declare it in the module's \`jobs\`, and enqueue it on the queue that the module's \`useQueue(queue)\` is given. A job can run twice.
- Send mail with \`mailer.send()\`, from \`Shared\`. In tests it is in \`site.outbox.messages\` after \`site.app.queue.drain()\`.
`;
}

export function manual(plan: Plan): Files {
  return { "README.md": readme(plan), "CLAUDE.md": conventions(plan) };
}
