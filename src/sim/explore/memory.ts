// Values that the app has given or taken, so that later requests can name things that exist.
import type { Random } from "../../core/mod.ts";

type Scalar = string | number;

/** Few, so that requests which start together often want the same thing. */
const KEPT = 4;
const MAX_DEPTH = 4;
const MAX_ITEMS = 10;
const IDENTIFIER = /(id|uuid|slug|sku|key|code|token|number|ref|email|username|password)$/;

/** One spelling for `orderId`, `order_ids` and `Order-ID`. */
function stem(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, "").replace(/ies$/, "y").replace(/(?<!s)s$/, "");
}

/** The last part of a path that is no parameter, which names what it is about. */
export function subjectOf(path: string): string {
  return path.split("/").findLast((part) => part !== "" && !part.includes("{")) ?? "";
}

export class Memory {
  readonly #values = new Map<string, Scalar[]>();

  /** Keeps each field of `value` under its own name, and under that of its `owner` too. */
  learn(value: unknown, owner: string, name = "", depth = 0): void {
    if (typeof value === "string" || typeof value === "number") {
      const field = stem(name || "id");
      for (const key of [field, stem(owner) + field]) this.#keep(key, value);
      if (field.endsWith("id")) this.#keep("", value);
    } else if (Array.isArray(value)) {
      for (const item of value.slice(0, MAX_ITEMS)) this.learn(item, owner, name, depth + 1);
    } else if (typeof value === "object" && value !== null && depth < MAX_DEPTH) {
      const inner = /^(|data|items?|results?|rows)$/.test(name) ? owner : name;
      for (const [key, item] of Object.entries(value)) this.learn(item, inner, key, depth + 1);
    }
  }

  /** Mostly a known value for an identifier, and now and then for another field. */
  recall(random: Random, owner: string, name: string, inPath = false): Scalar | undefined {
    const field = stem(name);
    const identifies = inPath || IDENTIFIER.test(field);
    if (!random.chance(identifies ? 0.85 : 0.15)) return undefined;
    const keys = [stem(owner) + field, field];
    if (inPath || field.endsWith("id")) keys.push(`${field}id`, `${stem(owner)}id`, "");
    const values = keys.map((key) => this.#values.get(key)).find(Boolean);
    return values && random.pick(values);
  }

  #keep(key: string, value: Scalar): void {
    const values = this.#values.get(key) ?? [];
    if (!values.includes(value)) this.#values.set(key, [...values, value].slice(-KEPT));
  }
}
