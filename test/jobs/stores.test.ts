// One contract for every store. A test is given a store, and a way to reach it as another instance.
import { describe, test } from "node:test";
import { memoryJobs, sqlJobs } from "../../src/jobs/mod.ts";
import { onEngines } from "../db/support.ts";
import { BASICS } from "./contract/basics.ts";
import { CONTROLS } from "./contract/controls.ts";
import { LIMITS } from "./contract/limits.ts";
import { RECORDS } from "./contract/records.ts";
import { SCHEDULES } from "./contract/schedules.ts";
import { SQL, TRANSACTIONS } from "./contract/sql.ts";

const EVERY_STORE = Object.entries({ ...BASICS, ...LIMITS, ...CONTROLS, ...RECORDS, ...SCHEDULES });

describe("memory", () => {
  for (const [name, body] of EVERY_STORE) {
    test(name, () => {
      const store = memoryJobs();
      return body(store, () => store);
    });
  }
});

onEngines(["sqlite", "pglite", "postgres", "pgbouncer", "d1"], (it, engine) => {
  for (const [name, body] of EVERY_STORE) {
    it(name, ({ db, open }) => body(sqlJobs(db), async () => sqlJobs(await open())));
  }
  for (const [name, body] of Object.entries({ ...SQL, ...engine !== "d1" && TRANSACTIONS })) {
    it(name, body);
  }
});
