import { type Context, Hono } from "hono";
import {
  type Clock,
  Container,
  type Duration,
  jsonLogger,
  type Logger,
  type Resource,
} from "../core/mod.ts";
import { type AnyDatabase, type MigrationFiles, Migrator } from "../db/mod.ts";
import { checkBoolean, checkOptions } from "../internal/mod.ts";
import { Guard } from "../ipguard/mod.ts";
import {
  type DrainOptions,
  type DrainResult,
  type JobHandlers,
  JobQueue,
  type JobQueueOptions,
  memoryJobs,
  Scheduler,
  sqlJobs,
} from "../jobs/mod.ts";
import { type DefaultsOptions, installDefaults, securityHeaders } from "../middleware/mod.ts";
import { liveReload, Views } from "../views/mod.ts";
import { adminPanel } from "./admin/panel.ts";
import { type AppModule, checkModules } from "./module.ts";
import { openApi, type OpenApiDocument, type OpenApiOptions } from "./openapi/document.ts";
import { apiPage } from "./site/api-page.ts";
import { errorPage } from "./site/error-pages.ts";
import { dropFinalSlash } from "./site/final-slash.ts";
import { LINKS_VARIABLE, siteLayout } from "./site/layout.ts";
import { mailRoutes } from "./site/mail-page.ts";
import { serveStatic, STATIC_VARIABLE, type StaticFiles } from "./site/static.ts";

/** Options for {@linkcode App}. */
export interface AppOptions {
  /** Its features. They are migrated and started in this order, and stopped in reverse. */
  modules: readonly AppModule[];
  /** Holds the migrations and the jobs. It is yours to stop. Without one, jobs are in memory. */
  db?: AnyDatabase;
  /** The application's own migrations, which come after those of the modules. */
  migrations?: MigrationFiles;
  /** Renders the admin panel and the error pages. Default: the `siteLayout`. */
  views?: Views;
  /** Options for `installDefaults`. The default guard bans for 15 minutes after 10 failures. */
  middleware?: DefaultsOptions;
  /** Options for the worker. */
  jobs?: Partial<Omit<JobQueueOptions, "handlers">>;
  /** Serves the admin panel under `/admin`, to users with this role. Default: no panel. */
  adminRole?: string;
  /** Serves a description of the API at `/openapi.json`, and as a page at `/openapi.html`. Default: none. */
  openApi?: OpenApiOptions;
  /** Serves these under `/static/`. Default: none. */
  staticFiles?: StaticFiles;
  /** Shows anyone the stack of an error, and the mail in an `Outbox`. Default: false. */
  development?: boolean;
  /** Makes open pages reload when the server restarts. Default: false. */
  liveReload?: boolean;
  /** Where every part logs. Default: JSON on `console.log`. */
  logger?: Logger;
  /** The time of every part. */
  clock?: Clock;
}

const OPTIONS = [
  ...["modules", "db", "migrations", "views", "middleware", "jobs"] as const,
  ...["adminRole", "openApi", "liveReload", "logger", "clock"] as const,
  ...["staticFiles", "development"] as const,
];

/**
 * Modules as one application: their routes behind the secure default middleware, with their
 * migrations, a worker for their jobs, and a scheduler.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { App } from "@keelson/kit/app";
 * import { TestClient } from "@keelson/kit/app/testing";
 * import { silentLogger } from "@keelson/kit/core";
 *
 * const greeting = { name: "greeting", routes: new Hono().get("/", (c) => c.text("hello")) };
 * await using app = new App({ modules: [greeting], logger: silentLogger });
 * await app.start();
 * assert.deepEqual(await (await new TestClient(app).get("/greeting")).text(), "hello");
 * ```
 */
export class App implements Resource, AsyncDisposable {
  /** The hono app, for routes that belong to no module. */
  readonly router: Hono = new Hono();
  /** Answers a request. It needs no `this`. */
  readonly fetch: Hono["fetch"] = this.router.fetch;
  /** The queue that runs the jobs of all modules. */
  readonly queue: JobQueue;
  /** The guard in front of every route. */
  readonly guard: Guard;
  readonly #migrators: Migrator[];
  readonly #scheduler: Scheduler;
  readonly #keepCompleted: Duration;
  readonly #container: Container = new Container();

  /** Mounts the routes. Nothing runs until `start()`. */
  constructor(options: AppOptions) {
    const { modules, db, clock, adminRole, middleware } = checkOptions("App", options, OPTIONS);
    const { logger = jsonLogger({ clock }), views = new Views({ layout: siteLayout() }) } = options;
    checkModules(modules);
    const guard = this.guard = middleware?.guard ??
      new Guard({ maxRetry: 10, findTime: "10m", banTime: "15m", logger, clock });
    const handlers: JobHandlers = Object.assign({}, ...modules.map(({ jobs }) => jobs));
    const store = options.jobs?.store ?? (db ? sqlJobs(db) : memoryJobs({ clock }));
    const queue = this.queue = new JobQueue({ logger, clock, ...options.jobs, store, handlers });

    this.#keepCompleted = options.jobs?.keepCompleted ?? "7d";
    for (const module of modules) module.useQueue?.(queue);

    const mounted = [...modules];
    if (adminRole !== undefined) {
      const resources = modules.flatMap(({ admin = [] }) => admin);
      mounted.push(adminPanel({ resources, queue, guard, views, role: adminRole }));
      checkModules(mounted);
    }
    this.#protect(options, views, logger);
    for (const { name, routes } of mounted) {
      if (routes) this.router.route(`/${name}`, routes as Hono);
    }
    if (options.openApi) this.#describe(options.openApi, views);
    if (options.development) this.router.route("/", mailRoutes(modules, views));

    this.#migrators = [...modules, { name: "app", migrations: options.migrations }]
      .flatMap(({ name, migrations: files }) => {
        if (files && !db) throw new TypeError(`The migrations of ${name} need the db option`);
        return files ? new Migrator({ db: db!, files, sequence: name, logger, clock }) : [];
      });
    const schedules = modules.flatMap(({ schedules = [] }) => schedules);
    this.#container.add("migrations", { start: () => this.migrate() }).add("guard", guard);
    for (const module of modules) this.#container.add(`the module ${module.name}`, module);
    if (Object.keys(handlers).length > 0) this.#container.add("jobs", queue);
    this.#container.add("schedules", this.#scheduler = new Scheduler({ queue, schedules }));
  }

  /** Applies every pending migration. `start()` does this too. */
  async migrate(): Promise<void> {
    await this.queue.migrate();
    for (const migrator of this.#migrators) await migrator.up();
  }

  /** Migrates, and starts the modules, the worker and the scheduler. */
  start(): Promise<void> {
    return this.#container.start();
  }

  /** In place of `start()` where nothing runs between requests: runs what is due, and deletes old jobs. */
  async runJobs(options: DrainOptions = {}): Promise<DrainResult> {
    await this.#scheduler.enqueueDue();
    const result = await this.queue.drain(options);
    await this.queue.cleanup({ olderThan: this.#keepCompleted });
    return result;
  }

  /** Stops the scheduler, lets running jobs finish, and then stops the modules. */
  stop(): Promise<void> {
    return this.#container.stop();
  }

  /** The same as {@linkcode App.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  #protect(options: AppOptions, views: Views, logger: Logger): void {
    const { modules, staticFiles, clock, middleware = {} } = options;
    const development = checkBoolean("development", options.development ?? false);
    const links = modules.flatMap(({ siteLinks = [] }) => siteLinks);
    this.router.use(liveReload({ enabled: options.liveReload ?? false }));
    if (staticFiles || links.length > 0) {
      this.router.use((c: Context, next) => {
        c.set(LINKS_VARIABLE, links);
        c.set(STATIC_VARIABLE, staticFiles);
        return next();
      });
    }
    if (staticFiles) {
      // Before the rest, so that a file costs no session and an error page has its style.
      const headers = middleware.securityHeaders;
      if (headers !== false) this.router.use("/static/*", securityHeaders(headers));
      this.router.use("/static/*", serveStatic(staticFiles));
    }
    installDefaults(this.router, {
      logger,
      clock,
      ...middleware,
      guard: this.guard,
      recovery: {
        errorPage: errorPage(views, middleware.auth, development),
        ...middleware.recovery,
      },
    });
    this.router.use(dropFinalSlash);
  }

  #describe(options: OpenApiOptions, views: Views): void {
    // Made now to refuse a schema that cannot be described, and again for routes added later.
    openApi(this.router, options);
    let made: OpenApiDocument | undefined;
    const document = (): OpenApiDocument => made ??= openApi(this.router, options);
    this.router.get("/openapi.json", (c) => c.json(document()));
    this.router.get("/openapi.html", (c) => views.render(c, apiPage(document()), { title: "API" }));
  }
}
