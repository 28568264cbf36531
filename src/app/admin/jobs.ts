// deno-fmt-ignore-file
import { type Context, Hono } from "hono";
import { getSession } from "../../auth/mod.ts";
import { hasCode, messageOf } from "../../core/mod.ts";
import type { Job, JobQueue, JobState } from "../../jobs/mod.ts";
import { attributes, type Content, html, type Views } from "../../views/mod.ts";
import { done } from "../site/forms.ts";
import { postForm } from "../site/layout.ts";
import { cellText, dataTable, PAGE_SIZE, pageNumber, pager, timeText } from "./parts.ts";
import { labelOf } from "./resource.ts";

/** What the panel does with a queue. */
export type AdminQueue = Pick<JobQueue, "stats" | "list" | "revive">;

const STATES: JobState[] = ["dead", "waiting", "delayed", "running", "completed"];

/** A payload stays out of the page: it often holds a token or an address. */
function rowOf(context: Context, job: Job): Content[] {
  const retry = html`<button class="quiet" aria-label="Retry job ${job.id}">Retry</button>`;
  return [
    job.state === "dead" ? postForm(context, { action: `/admin/jobs/${job.id}/retry` }, retry) : job.id,
    job.name,
    html`<span title="${job.error}">${cellText(job.error)}</span>`,
    `${job.attempts} of ${job.maxAttempts}`,
    job.queue,
    timeText(job.finishedAtMs ?? job.runAtMs),
  ];
}

export function jobRoutes(queue: AdminQueue, views: Views): Hono {
  return new Hono()
    .get("/", async (c) => {
      const state = STATES.find((name) => name === c.req.query("state")) ?? "dead";
      const stats = await queue.stats();
      const found = await queue.list({ state, page: pageNumber(c), size: PAGE_SIZE });
      const tabs = STATES.map((name) =>
        html`<a${attributes({ href: `?state=${name}`, "aria-current": name === state && "page" })}>${labelOf(name, {})} (${stats[name]})</a>`
      );
      const headings = ["Job", "Name", "Last error", "Attempts", "Queue", state === "dead" || state === "completed" ? "Ended" : "Due"];
      const table = dataTable("Jobs", headings, found.items.map((job) => rowOf(c, job)));
      const page = html`<h1>Jobs</h1><nav class="row" aria-label="States">${tabs}</nav>${table}${pager(c, found)}`;
      return views.render(c, page, { title: "Jobs" });
    })
    .post("/:id/retry", async (c) => {
      try {
        await queue.revive(c.req.param("id"));
        return done(c, `Job ${c.req.param("id")} will run again.`, "/admin/jobs");
      } catch (error) {
        if (!hasCode(error, "JOB_CONFLICT")) throw error;
        getSession(c).flash(messageOf(error), "error");
        return c.redirect("/admin/jobs", 303);
      }
    });
}
