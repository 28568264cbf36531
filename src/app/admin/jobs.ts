// deno-fmt-ignore-file
// A payload and a result stay out of these pages: they often hold a token or an address.
import { type Context, Hono } from "hono";
import { hasCode, messageOf } from "../../core/mod.ts";
import { inWords } from "../../internal/mod.ts";
import type { Job, JobQueue, JobState, JobStats, StoredError } from "../../jobs/mod.ts";
import { attributes, type Content, html, type Markup, type Views } from "../../views/mod.ts";
import { HttpError } from "../../web/mod.ts";
import { done, postForm } from "../site/forms.ts";
import { cellText, dataTable, PAGE_SIZE, pageNumber, pager, timeText } from "./parts.ts";

/** What the panel does with a queue. A control is left out if the queue lacks its method. */
export type AdminQueue =
  & Pick<JobQueue, "stats" | "list" | "revive">
  & Partial<Pick<JobQueue, "get" | "cancel" | "remove" | "reviveAll" | "pause" | "resume">>;

const HOME = "/admin/jobs";
const STATES: JobState[] = ["dead", "waiting", "delayed", "running", "completed"];
const CONTROLS = [
  { path: "retry", method: "revive", states: ["dead"], outcome: "will run again" },
  { path: "cancel", method: "cancel", states: ["waiting", "delayed", "running"], outcome: "is cancelled" },
  { path: "delete", method: "remove", states: ["dead", "completed"], outcome: "is deleted" },
] as const;

const stateOf = (c: Context): JobState => STATES.find((name) => name === c.req.query("state")) ?? "dead";

function button(context: Context, action: string, text: string, label = text): Markup {
  return postForm(context, { action: HOME + action }, html`<button class="quiet" aria-label="${label}">${text}</button>`);
}

/** With `all`, deleting too, which a list would make too easy. */
function controlsOf(context: Context, queue: AdminQueue, { id, state }: Job, all = false): Content {
  return CONTROLS.filter(({ path, method, states }) => queue[method] && (states as readonly string[]).includes(state) && (all || path !== "delete"))
    .map(({ path }) => button(context, `/${id}/${path}${state === "dead" ? "" : `?state=${state}`}`, inWords(path), `${inWords(path)} job ${id}`));
}

function queuesTable(context: Context, queue: AdminQueue, { queues }: JobStats): Content {
  const rows = queues.map(({ queue: name, paused, waiting, running }) => {
    const verb = paused ? "resume" : "pause";
    const control = queue[verb] && button(context, `/queues/${verb}?${new URLSearchParams({ name })}`, inWords(verb), `${inWords(verb)} ${name}`);
    return [name, paused ? "Paused" : "Active", waiting, running, control];
  });
  return rows.length > 0 && html`<h2>Queues</h2>${dataTable("Queues", ["Queue", "State", "Waiting", "Running", "Action"], rows)}`;
}

async function listPage(context: Context, queue: AdminQueue, views: Views): Promise<Response> {
  const state = stateOf(context);
  const stats = await queue.stats();
  const found = await queue.list({ state, page: pageNumber(context), size: PAGE_SIZE });
  const tabs = STATES.map((name) =>
    html`<a${attributes({ href: `?state=${name}`, "aria-current": name === state && "page" })}>${inWords(name)} (${stats[name]})</a>`
  );
  const rows = found.items.map((job) => [
    queue.get ? html`<a href="${HOME}/${job.id}">${job.name} #${job.id}</a>` : `${job.name} #${job.id}`,
    job.cancelled ? "Cancelled" : cellText(job.error ?? ""),
    `${job.attempts} of ${job.maxAttempts}`,
    job.queue,
    timeText(job.finishedAtMs ?? job.runAtMs),
    controlsOf(context, queue, job),
  ]);
  const headings = ["Job", "Last error", "Attempts", "Queue", state === "dead" || state === "completed" ? "Ended" : "Due", "Action"];
  const retryAll = state === "dead" && rows.length > 0 && queue.reviveAll && button(context, "/retry", "Retry all");
  const page = html`<div class="row"><h1>Jobs</h1>${retryAll}</div><nav class="row" aria-label="States">${tabs}</nav>
${dataTable("Jobs", headings, rows)}${pager(context, found)}${queuesTable(context, queue, stats)}`;
  return await views.render(context, page, { title: "Jobs" });
}

function errorText({ name, message, stack = "", cause, errors = [] }: StoredError): string {
  const own = stack.includes(message) && stack ? stack : `${name}: ${message}\n${stack}`.trimEnd();
  return [own, ...[...cause ? [cause] : [], ...errors].map(errorText)].join("\nCaused by ");
}

function jobPage(context: Context, queue: AdminQueue, job: Job): Markup {
  const facts = Object.entries({
    State: job.cancelled ? `${job.state}, cancelled` : job.state,
    Queue: job.queue,
    Attempts: `${job.attempts} of ${job.maxAttempts}`,
    Enqueued: timeText(job.createdAtMs),
    [job.finishedAtMs === undefined ? "Due" : "Ended"]: timeText(job.finishedAtMs ?? job.runAtMs),
  }).map(([name, text]) => html`<dt>${name}</dt><dd>${text}</dd>`);
  const attempts = job.errors?.toReversed().map((error) => html`<h2>Attempt ${error.attempt}, ${timeText(error.atMs)}</h2><pre>${errorText(error)}</pre>`);
  return html`<h1>${job.name} #${job.id}</h1><dl>${facts}</dl><div class="row">${controlsOf(context, queue, job, true)}</div>
${attempts ?? (job.error && html`<pre>${job.error}</pre>`)}`;
}

export function jobRoutes(queue: AdminQueue, views: Views): Hono {
  const routes = new Hono().get("/", (c) => listPage(c, queue, views));
  if (queue.get) routes.get("/:id", async (c) => views.render(c, jobPage(c, queue, await queue.get!(c.req.param("id"))), { title: "Job" }));
  if (queue.reviveAll) routes.post("/retry", async (c) => done(c, `Jobs that will run again: ${await queue.reviveAll!()}.`, HOME));
  for (const verb of ["pause", "resume"] as const) {
    if (!queue[verb]) continue;
    routes.post(`/queues/${verb}`, async (c) => {
      const known = (await queue.stats()).queues.find((one) => one.queue === c.req.query("name"));
      if (!known) throw new HttpError(404, "there is no such queue");
      await queue[verb]!(known.queue);
      return done(c, `The queue ${known.queue} is ${verb}d.`, HOME);
    });
  }
  for (const { path, method, outcome } of CONTROLS.filter(({ method }) => queue[method])) {
    routes.post(`/:id/${path}`, async (c) => {
      const [id, back] = [c.req.param("id")!, `${HOME}?state=${stateOf(c)}`];
      try {
        await queue[method]!(id);
        return done(c, `Job ${id} ${outcome}.`, back);
      } catch (error) {
        if (!hasCode(error, "JOB_CONFLICT")) throw error;
        return done(c, messageOf(error), back, "error");
      }
    });
  }
  return routes;
}
