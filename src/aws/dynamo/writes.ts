import { checkOptions } from "../../internal/mod.ts";
import { compile } from "./expression.ts";
import { type Attributes, marshalItem, unmarshalItem } from "./marshal.ts";
import type { DynamoAction, DynamoActions, DynamoChanges, DynamoCondition } from "./options.ts";
import { updateOf } from "./update.ts";

/** The inputs of one table's writes, which are the same alone and in a transaction. */
export class Writes<Item> {
  readonly table: string;
  readonly #keyNames: readonly (keyof Item & string)[];

  constructor(table: string, keyNames: readonly (keyof Item & string)[]) {
    this.table = table;
    this.#keyNames = keyNames;
  }

  keyOf(label: string, item: Partial<Item>): Attributes {
    const missing = this.#keyNames.find((name) => (item?.[name] ?? "") === "");
    if (missing) {
      throw new TypeError(`${label}.${missing} is a key of ${this.table}, and cannot be empty`);
    }
    return marshalItem(label, Object.fromEntries(this.#keyNames.map((name) => [name, item[name]])));
  }

  /** A text that is equal for items with equal keys, however their numbers are spelt. */
  identityOf(attributes: Attributes): string {
    const key = unmarshalItem(
      Object.fromEntries(this.#keyNames.map((name) => [name, attributes[name]])),
    );
    return JSON.stringify(Object.values(key).map(String));
  }

  put(item: Item, condition?: DynamoCondition<Item>, label = "item"): { Item: Attributes } {
    this.keyOf(label, item);
    return { Item: marshalItem(label, item), ...compile({ condition }) };
  }

  /** For a deletion, or a check. */
  about(key: Partial<Item>, condition?: DynamoCondition<Item>, label = "key"): { Key: Attributes } {
    return { Key: this.keyOf(label, key), ...compile({ condition }) };
  }

  update(
    key: Partial<Item>,
    changes: DynamoChanges<Item>,
    condition?: DynamoCondition<Item>,
  ): object {
    return { Key: this.keyOf("key", key), ...compile({ update: updateOf(changes), condition }) };
  }

  actions(): DynamoActions<Item> {
    const action = (kind: string, input: object): DynamoAction => ({
      transactItem: { [kind]: { TableName: this.table, ...input } },
    });
    const conditionOf = (owner: string, options: { condition?: DynamoCondition<Item> } = {}) =>
      checkOptions(`actions.${owner}`, options, ["condition"]).condition;
    return {
      put: (item, options) => action("Put", this.put(item, conditionOf("put", options))),
      update: (key, changes, options) =>
        action("Update", this.update(key, changes, conditionOf("update", options))),
      delete: (key, options) => action("Delete", this.about(key, conditionOf("delete", options))),
      check: (key, condition) => action("ConditionCheck", this.about(key, condition ?? {})),
    };
  }
}
