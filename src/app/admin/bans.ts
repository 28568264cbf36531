// deno-fmt-ignore-file
import { type Context, Hono } from "hono";
import type { Ban, Guard } from "../../ipguard/mod.ts";
import { type Content, html, type Views } from "../../views/mod.ts";
import { HttpError } from "../../web/mod.ts";
import { done, postForm } from "../site/forms.ts";
import { dataTable, PAGE_SIZE, pageNumber, pager, searchForm, searchOf, timeText } from "./parts.ts";

function rowOf(context: Context, { address, bannedAtMs, expiresAtMs, failures }: Ban): Content[] {
  const action = `/admin/bans/lift?${new URLSearchParams({ address })}`;
  return [
    address,
    postForm(context, { action }, html`<button class="quiet" aria-label="Unban ${address}">Unban</button>`),
    failures > 0 ? `${failures} failures` : "Banned by hand",
    timeText(bannedAtMs),
    expiresAtMs === undefined ? "For ever" : timeText(expiresAtMs),
  ];
}

export function banRoutes(guard: Guard, views: Views): Hono {
  return new Hono()
    .get("/", (c) => {
      const [search, page] = [searchOf(c).toLowerCase(), pageNumber(c)];
      const bans = guard.snapshot().bans.filter(({ address }) => address.includes(search));
      const rows = bans.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((ban) => rowOf(c, ban));
      const table = dataTable("Bans", ["Address", "Action", "Reason", "Since", "Until"], rows);
      const pages = pager(c, { page, total: bans.length, pages: Math.ceil(bans.length / PAGE_SIZE) });
      return views.render(c, html`<h1>Bans</h1>${searchForm(c, "Bans")}${table}${pages}`, { title: "Bans" });
    })
    .post("/lift", (c) => {
      const address = c.req.query("address") ?? "";
      try {
        guard.unban(address);
      } catch (cause) {
        throw new HttpError(400, "that is not an address", { cause });
      }
      return done(c, `${address} is not banned any more.`, "/admin/bans");
    });
}
