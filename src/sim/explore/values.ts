import type { Random } from "../../core/mod.ts";
import type { Memory } from "./memory.ts";
import { makeNumber, makeText } from "./scalars.ts";
import type { Schema, Schemas } from "./schemas.ts";

/** Past this, a schema that contains itself gets only what it requires. */
const MAX_DEPTH = 4;
const HARD_DEPTH = 12;
const TRIES = 8;
const ANYTHING: Schema = {};

/** Where a value goes: the name of its field, and of the thing that has the field. */
export interface Place {
  owner: string;
  name: string;
  depth: number;
  inPath?: boolean;
}

function merge(one: Schema, other: Schema): Schema {
  const properties = { ...one.properties, ...other.properties };
  const required = [...one.required ?? [], ...other.required ?? []];
  return { ...one, ...other, ...(one.properties && { properties, required }) };
}

/** Makes values that fit JSON Schemas. */
export class Values {
  readonly #schemas: Schemas;
  readonly #memory: Memory;
  readonly #random: Random;

  constructor(schemas: Schemas, memory: Memory, random: Random) {
    this.#schemas = schemas;
    this.#memory = memory;
    this.#random = random;
  }

  /** A value that does not fit after some tries is sent all the same: a 4xx is a fair answer. */
  make(given: Schema | boolean | undefined, place: Place): unknown {
    const schema = typeof given === "object" ? given : ANYTHING;
    const fits = (value: unknown): boolean => this.#schemas.problem(schema, value) === undefined;
    const known = this.#memory.recall(this.#random, place.owner, place.name, place.inPath);
    const forms = known === undefined ? [] : [known, String(known), Number(known)];
    const recalled = forms.find((form) => !Number.isNaN(form) && fits(form));
    if (recalled !== undefined) return recalled;
    for (let tries = 1;; tries++) {
      const value = this.#draw(this.#schemas.resolve(schema), place);
      if (typeof value === "object" || tries === TRIES || fits(value)) return value;
    }
  }

  #draw(schema: Schema, place: Place): unknown {
    const random = this.#random;
    const { allOf, anyOf, oneOf, ...own } = schema;
    if (place.depth > HARD_DEPTH) return null;
    if (allOf || anyOf || oneOf) {
      const choices = anyOf ?? oneOf;
      const parts = [...allOf ?? [], ...choices ? [random.pick(choices)] : []];
      return this.#draw(parts.map((part) => this.#schemas.resolve(part)).reduce(merge, own), place);
    }
    if (schema.const !== undefined) return schema.const;
    if (schema.enum?.length) return random.pick(schema.enum);
    const examples = [
      ...schema.examples ?? [],
      ...schema.default === undefined ? [] : [schema.default],
    ];
    if (examples.length > 0 && random.chance(schema.examples ? 0.7 : 0.3)) {
      return random.pick(examples);
    }

    const types = [schema.type ?? (schema.properties ? "object" : ["string", "integer"])].flat();
    const type = random.pick(types);
    if (type === "object") return this.#object(schema, place);
    if (type === "array") return this.#array(schema, place);
    if (type === "boolean") return random.chance(0.5);
    if (type === "null") return null;
    if (type !== "string") return makeNumber(random, schema, type === "integer");
    // An id that no reply has given may still be one of the first rows of a table.
    const guesses = place.inPath && !schema.format && !schema.pattern && random.chance(0.6);
    return guesses ? String(random.int(1, 3)) : makeText(random, schema, place.name);
  }

  #object(schema: Schema, { owner, name, depth }: Place): unknown {
    const { properties = {}, required = [], additionalProperties, propertyNames } = schema;
    const wanted = (): boolean => depth < MAX_DEPTH && this.#random.chance(0.6);
    const keys = new Set([...required, ...Object.keys(properties).filter(wanted)]);
    const isRecord = propertyNames !== undefined && typeof additionalProperties === "object";
    if (isRecord && wanted()) {
      keys.add(String(this.make(propertyNames, { owner, name: "", depth })));
    }
    return Object.fromEntries([...keys].map((key) => [
      key,
      this.make(properties[key] ?? additionalProperties, {
        owner: name || owner,
        name: key,
        depth: depth + 1,
      }),
    ]));
  }

  #array(schema: Schema, place: Place): unknown[] {
    const { prefixItems = [], items, minItems = 0, maxItems = Infinity, uniqueItems } = schema;
    const wished = place.depth < MAX_DEPTH ? this.#random.pick([0, 1, 1, 1, 2, 2, 3]) : 0;
    const length = prefixItems.length || Math.min(Math.max(wished, minItems), maxItems);
    const inner = { ...place, depth: place.depth + 1 };
    const values = Array.from(
      { length },
      (_, at) => this.make(prefixItems[at] ?? items as Schema, inner),
    );
    return uniqueItems ? [...new Set(values)] : values;
  }
}
