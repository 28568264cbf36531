import type { Row, SqlResult } from "../../driver.ts";
import { parseArray, type Parser } from "./parse.ts";
import { jsonText } from "./serialize.ts";

/** An answer of `pg` or of PGlite. */
export interface Answer {
  rows: Row[];
  fields?: { name: string; dataTypeID: number }[];
  rowCount?: number | null;
  command?: string;
}

/** What the two engines do each in its own way. */
export interface Engine {
  query(sql: string, params: readonly unknown[]): Promise<Answer>;
  parameterTypes(sql: string): Promise<number[]>;
  parserOf(type: number): Parser;
}

interface TypeInfo {
  /** The type under a domain, or else 0. */
  base: number;
  /** The type of an array's items, or else 0. */
  item: number;
  delimiter: string;
}

const JSON_TYPES = [114, 3802];
/** Text and JSON, whose values may look like an array. */
const NEVER_ARRAYS = new Set([19, 25, 1042, 1043, ...JSON_TYPES]);
const FIRST_USER_TYPE = 16_384;
/** A placeholder that is plainly an SQL array, for which the server need not be asked. */
const PLAIN_ARRAY = /\b(?:any|all)\s*\(\s*\$(\d+)\s*\)|\$(\d+)\s*::\s*[\w ."]+\[\]/gi;

/** Makes arrays mean what their types say, which neither engine does for every type. */
export class TypeCatalog {
  readonly #types = new Map<number, TypeInfo>();

  async run(engine: Engine, sql: string, params: readonly unknown[]): Promise<SqlResult> {
    const values = params.some(Array.isArray) ? await this.#withJson(engine, sql, params) : params;
    const { rows, fields = [], rowCount, command } = await engine.query(sql, values);
    for (const { name, dataTypeID } of fields) {
      if (NEVER_ARRAYS.has(dataTypeID)) continue;
      const sample = rows.find((row) => row[name] !== null)?.[name];
      if (typeof sample !== "string" || !sample.endsWith("}")) continue;
      // Of two columns with one name, the last is the one that the row holds.
      if (fields.findLast((field) => field.name === name)!.dataTypeID !== dataTypeID) continue;
      await this.#readArrays(engine, rows, name, dataTypeID);
    }
    return { rows, command, affectedRows: command === "SELECT" ? 0 : rowCount ?? 0 };
  }

  /** An array for a JSON placeholder would otherwise be sent as `{}` or `{"1","2"}`. */
  async #withJson(engine: Engine, sql: string, params: readonly unknown[]): Promise<unknown[]> {
    const plain = Array.from(sql.matchAll(PLAIN_ARRAY), (match) => Number(match[1] ?? match[2]));
    const values = [...params];
    let types: number[] | undefined;
    for (const [at, value] of values.entries()) {
      if (!Array.isArray(value) || plain.includes(at + 1)) continue;
      types ??= await engine.parameterTypes(sql);
      if (JSON_TYPES.includes(await this.#baseOf(engine, types[at]))) values[at] = jsonText(value);
    }
    return values;
  }

  async #readArrays(engine: Engine, rows: Row[], name: string, type: number): Promise<void> {
    const { item, delimiter } = await this.#infoOf(engine, type);
    if (item === 0) return;
    const parse = engine.parserOf(await this.#baseOf(engine, item));
    for (const row of rows) {
      if (typeof row[name] === "string") row[name] = parseArray(row[name], parse, delimiter);
    }
  }

  async #baseOf(engine: Engine, type: number): Promise<number> {
    const base = type >= FIRST_USER_TYPE && (await this.#infoOf(engine, type)).base;
    return base ? await this.#baseOf(engine, base) : type;
  }

  async #infoOf(engine: Engine, type: number): Promise<TypeInfo> {
    if (!this.#types.has(type)) {
      const { rows: [row] } = await engine.query(
        `select typbasetype::text as base, typdelim::text as delimiter,
          (case when typcategory = 'A' then typelem else 0 end)::text as item
          from pg_catalog.pg_type where oid = ${Number(type)}`,
        [],
      );
      const { base = 0, item = 0, delimiter = "," } = row ?? {};
      this.#types.set(type, { base: Number(base), item: Number(item), delimiter: `${delimiter}` });
    }
    return this.#types.get(type)!;
  }
}
