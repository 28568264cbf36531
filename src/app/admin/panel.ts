import { Hono } from "hono";
import { requireRole } from "../../auth/mod.ts";
import { checkOptions } from "../../internal/mod.ts";
import type { Guard } from "../../ipguard/mod.ts";
import type { JobQueue } from "../../jobs/mod.ts";
import { html, Views } from "../../views/mod.ts";
import type { AppModule } from "../module.ts";
import { checkUnique } from "../names.ts";
import { navLink, siteLayout } from "../site/layout.ts";
import { banRoutes } from "./bans.ts";
import { jobRoutes } from "./jobs.ts";
import { recordRoutes } from "./records/routes.ts";
import { type AdminResource, checkResource, labelOf } from "./resource.ts";

/** Options for {@linkcode adminPanel}. */
export interface AdminPanelOptions {
  /** The records that it manages. */
  resources?: readonly AdminResource[];
  /** Adds the jobs. A whole `JobQueue` also brings cancelling, deleting and pausing. */
  queue?: Pick<JobQueue, "stats" | "list" | "revive">;
  /** Adds the active bans, and unbanning. */
  guard?: Guard;
  /** Renders the pages. Default: the `siteLayout`. */
  views?: Views;
  /** Who may enter. Default: `"admin"`. */
  role?: string;
}

/** The module under `/admin`. It needs sessions and `authenticate` in front of it. */
export function adminPanel(options: AdminPanelOptions): AppModule {
  checkOptions("adminPanel", options, ["resources", "queue", "guard", "views", "role"]);
  const { resources = [], queue, guard, role = "admin" } = options;
  const views = (options.views ?? new Views({ layout: siteLayout() })).nest(
    ({ children, context }) => {
      const links = sections.map(({ name, label }) =>
        navLink(context, { label: labelOf(name, { label }), href: `/admin/${name}` })
      );
      return html`<nav class="tabs" aria-label="Admin">${links}</nav>${children}`;
    },
  );
  const sections: { name: string; label?: string; routes: Hono }[] = [
    ...resources.map((resource) => {
      const { name, label } = checkResource(resource, resources);
      return { name, label, routes: recordRoutes(resource, resources, views) };
    }),
    ...queue ? [{ name: "jobs", routes: jobRoutes(queue, views) }] : [],
    ...guard ? [{ name: "bans", routes: banRoutes(guard, views) }] : [],
  ];
  if (sections.length === 0) throw new TypeError("adminPanel needs resources, a queue or a guard");
  checkUnique("sections of the admin panel", sections.map(({ name }) => name));

  const routes = new Hono().use(requireRole(role))
    .get("/", (c) => c.redirect(`/admin/${sections[0].name}`));
  for (const section of sections) routes.route(`/${section.name}`, section.routes);
  return { name: "admin", routes };
}
