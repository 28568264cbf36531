import { checkOptions, mustBe } from "../../internal/mod.ts";
import { DynamoExpression } from "./expression.ts";
import type { DynamoChanges } from "./options.ts";

function entriesOf(name: string, values: object = {}): [string, unknown][] {
  if (typeof values !== "object" || values === null || Array.isArray(values)) {
    throw new TypeError(mustBe(name, "an object of attributes", values));
  }
  return Object.entries(values).filter(([, value]) => value !== undefined);
}

/** `changes` as an update expression. */
export function updateOf<Item>(changes: DynamoChanges<Item>): DynamoExpression {
  if (changes instanceof DynamoExpression) return changes;
  const { remove = [] } = checkOptions("An update", changes, ["set", "add", "remove"]);
  if (!Array.isArray(remove)) throw new TypeError(mustBe("remove", "an array of names", remove));
  const set = entriesOf("set", changes.set);
  const add = entriesOf("add", changes.add);
  if (set.length + add.length + remove.length === 0) {
    throw new TypeError("An update needs an attribute in set, add or remove");
  }
  return new DynamoExpression((name, value) =>
    Object.entries({
      SET: set.map(([key, item]) => `${name(key)} = ${value(item)}`),
      ADD: add.map(([key, item]) => `${name(key)} ${value(item)}`),
      REMOVE: remove.map(name),
    }).flatMap(([verb, parts]) => parts.length > 0 ? `${verb} ${parts.join(", ")}` : []).join(" ")
  );
}
