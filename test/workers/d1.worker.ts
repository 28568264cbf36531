import { env } from "cloudflare:workers";
import { d1, Database, Migrator, sql, sqlStore } from "@keelson/kit/db";
import { openDatabase } from "@keelson/kit/db/files";
import { storeContract } from "@keelson/kit/store/contract";

const db = new Database({ driver: d1(env.DB) });
const store = sqlStore(db);
const files = { "1_files.sql": "create table files (id integer primary key, body blob);" };

const ROUTES = {
  "/migrate": async () => (await new Migrator({ db, files }).up()).length,
  "/visit": () => store.update("visits", (count = 0) => count + 1),
  async "/contract"() {
    for (const check of storeContract) await check.run(store.scope("contract:"));
    return storeContract.length;
  },
  async "/bytes"() {
    const part = Uint8Array.of(9, 0, 255, 9).subarray(1, 3);
    await db.batch([db.query.insertInto("files").values({ body: part })]);
    const { body, hex } = await db.one(sql`select body, hex(body) as hex from files`);
    return [body instanceof Uint8Array, [...body], hex];
  },
  "/file": () => openDatabase({ url: "sqlite::memory:" }).catch(({ message }) => message),
};

export default {
  fetch: async (request) => Response.json(await db.session(ROUTES[new URL(request.url).pathname])),
};
