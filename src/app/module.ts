import type { Resource } from "../core/mod.ts";
import type { MigrationFiles } from "../db/mod.ts";
import { type AnyApp, mustBe } from "../internal/mod.ts";
import type { JobHandlers, JobQueue, ScheduleOf } from "../jobs/mod.ts";
import type { AdminResource } from "./admin/resource.ts";
import { checkSlug, checkUnique } from "./names.ts";
import type { SiteLink } from "./site/layout.ts";

/** One feature of an application. It gets what it needs through its own constructor. */
export interface AppModule extends Resource {
  /** Lower-case letters, digits and hyphens. Its routes are mounted under `/name`. */
  readonly name: string;
  /** A hono app. */
  readonly routes?: Pick<AnyApp, "routes">;
  /** Handlers that the application's worker runs. A job's name is shared by all modules. */
  readonly jobs?: JobHandlers;
  /** When to enqueue jobs. */
  readonly schedules?: readonly ScheduleOf[];
  /** Numbered apart from all others, and applied at start. */
  readonly migrations?: MigrationFiles;
  /** What the admin panel can list and edit. */
  readonly admin?: readonly AdminResource[];
  /** What it adds to the navigation of the `siteLayout`. */
  readonly siteLinks?: readonly SiteLink[];
  /** Is given the application's queue when the application is made, to enqueue its jobs with. */
  useQueue?(queue: JobQueue): void;
}

export function checkModules(modules: readonly AppModule[]): void {
  if (!Array.isArray(modules)) throw new TypeError(mustBe("modules", "an array", modules));
  const names = modules.map((module) => checkSlug("A module's name", module?.name));
  // The application's own migrations are the sequence of that name.
  if (names.includes("app")) throw new TypeError('A module cannot be named "app"');
  checkUnique("modules", names);
  checkUnique("jobs", modules.flatMap(({ jobs = {} }) => Object.keys(jobs)));
}
