import { checkPage } from "../internal/mod.ts";
import type { SqlResult } from "./driver.ts";
import type { Page, PageOptions } from "./options.ts";

/** MySQL refuses a subquery with two columns of one name, as a join has, unless they are renamed. */
function countOf(body: string, { rows, columnCount = 0 }: SqlResult): string {
  const distinct = new Set(Object.keys(rows[0] ?? {}).map((name) => name.toLowerCase()));
  if (columnCount <= distinct.size) {
    return `select count(*) as total from (${body}) as counted`;
  }
  const names = Array.from({ length: columnCount }, (_, at) => `c${at}`);
  return `with counted (${names}) as (${body}) select count(*) as total from counted`;
}

/** Reads one page of a query, and counts its rows unless the page shows how many there are. */
export async function readPage<Item>(
  sql: string,
  options: PageOptions,
  run: (sql: string, isCount: boolean) => Promise<SqlResult>,
): Promise<Page<Item>> {
  const { page, size, offset } = checkPage(options.page, options.size);
  // The line end keeps a closing comment from swallowing what is added.
  const body = `${sql.trimEnd().replace(/;$/, "")}\n`;
  const result = await run(`${body}limit ${size} offset ${offset}`, false);
  const items = result.rows as Item[];
  let total = offset + items.length;
  if (items.length === size || (items.length === 0 && page > 1)) {
    total = Number((await run(countOf(body, result), true)).rows[0].total);
  }
  return { items, page, size, total, pages: Math.ceil(total / size) };
}
