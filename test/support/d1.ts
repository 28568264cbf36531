import { startWorker } from "./workerd.ts";

/**
 * A real D1 database on workerd, behind a `binding` that can be used from this process. `reset()`
 * empties it. End it with `stop()` or `await using`.
 */
export async function startD1() {
  const worker = await startWorker("test/support/d1.worker.ts", { d1Databases: ["DB"] });
  async function batch(statements) {
    const body = JSON.stringify(statements);
    const { answers, error } = await worker.json("/", { method: "POST", body });
    if (error) throw new Error(error);
    return answers;
  }
  const portable = (value) => value instanceof Uint8Array ? [...value] : value;
  const prepare = (sql) => ({ bind: (...values) => ({ sql, values: values.map(portable) }) });
  async function reset() {
    const [{ results }] = await batch([{
      sql: `select type, name from sqlite_master where type in ('table', 'view')
        and name not glob '_cf_*' and name not glob 'sqlite_*' order by rowid desc`,
    }]);
    const drops = results.map(({ type, name }) => ({ sql: `drop ${type} if exists "${name}"` }));
    await batch([{ sql: "pragma defer_foreign_keys = on" }, ...drops]);
  }
  const { stop } = worker;
  return { binding: { prepare, batch }, reset, stop, [Symbol.asyncDispose]: stop };
}
