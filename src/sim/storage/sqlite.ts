// SQLite reads the time and draws random numbers in C, so its functions are replaced by name.
import type { DatabaseSync, SQLInputValue } from "node:sqlite";
import { type Actor, currentActor } from "../environment/actor.ts";
import { seededBytes } from "../globals/random.ts";

/** Each function of time, with the place of its time among its arguments. */
const TIME_FUNCTIONS = { date: 0, time: 0, datetime: 0, julianday: 0, unixepoch: 0, strftime: 1 };
const KEYWORDS = { current_date: "date", current_time: "time", current_timestamp: "datetime" };

/** A database whose functions are still SQLite's own. */
let original: ((name: string, args: SQLInputValue[]) => SQLInputValue) | undefined;

function openOriginal(database: DatabaseSync): NonNullable<typeof original> {
  const plain = new (database.constructor as typeof DatabaseSync)(":memory:");
  const statements = new Map<string, ReturnType<DatabaseSync["prepare"]>>();
  return (name, args) => {
    const sql = `select ${name}(${args.map(() => "?")}) as value`;
    if (!statements.has(sql)) statements.set(sql, plain.prepare(sql));
    const statement = statements.get(sql)!;
    statement.setReadBigInts(true);
    return statement.get(...args)!.value;
  };
}

export function adoptSqlite(database: DatabaseSync, opener: Actor): void {
  const call = original ??= openOriginal(database);
  const random = () => (currentActor() ?? opener).task.random("engine");

  function atRunTime(name: string, place: number, args: SQLInputValue[]): SQLInputValue {
    const time = args.length > place ? String(args[place]).toLowerCase() : "now";
    // "subsec" in the place of a time means now, and stays as a modifier.
    const isModifier = time === "subsec" || time === "subsecond";
    if (time !== "now" && !isModifier) return call(name, args);
    const now = new Date(opener.scene.clock.now()).toISOString().slice(0, -1);
    return call(name, args.toSpliced(place, isModifier ? 0 : 1, now));
  }

  // Deterministic as the built-in ones are, which lets an index or a generated column use them.
  const options = { varargs: true, deterministic: true, useBigIntArguments: true };
  for (const [name, place] of Object.entries(TIME_FUNCTIONS)) {
    database.function(name, options, (...args) => atRunTime(name, place, args));
  }
  for (const [keyword, name] of Object.entries(KEYWORDS)) {
    database.function(keyword, () => atRunTime(name, 0, []));
  }
  database.function("random", () => new DataView(seededBytes(random(), 8).buffer).getBigInt64(0));
  database.function("randomblob", (size) => seededBytes(random(), Math.max(Number(size) || 1, 1)));
}
