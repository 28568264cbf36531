import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { AwsCallOptions, AwsOptions } from "../options.ts";
import type { DynamoExpression } from "./expression.ts";

/** Options for {@linkcode DynamoTable}. */
export interface DynamoTableOptions<Item> extends AwsOptions {
  /** The table's name. */
  table: string;
  /** The attribute that is its partition key. */
  partitionKey: NoInfer<keyof Item & string>;
  /** The attribute that is its sort key, if it has one. */
  sortKey?: NoInfer<keyof Item & string>;
  /** Checks and types the items that are read. */
  schema?: StandardSchemaV1<unknown, Item>;
}

/** An expression, or attributes that must all be equal. */
export type DynamoCondition<Item> = DynamoExpression | Partial<Item>;

/** Options for {@linkcode DynamoTable.put}, {@linkcode DynamoTable.update} and {@linkcode DynamoTable.delete}. */
export interface DynamoWriteOptions<Item> extends AwsCallOptions {
  /** What must hold of the stored item. Otherwise the call fails with `AWS_CONDITION_FAILED`. */
  condition?: DynamoCondition<Item>;
}

/** Options for {@linkcode DynamoTable.get}. */
export interface DynamoGetOptions extends AwsCallOptions {
  /** Sees every write that has finished, at twice the cost. Default: `false`. */
  consistent?: boolean;
}

/** Options for {@linkcode DynamoTable.scan}. */
export interface DynamoScanOptions<Item> extends DynamoGetOptions {
  /** Drops items after they are read, and paid for. */
  filter?: DynamoCondition<Item>;
  /** A secondary index to read in place of the table. */
  index?: string;
  /** The most items to read in one request. Default: 1 MB of them. */
  pageSize?: number;
  /** Resumes after this item. With an index, give exactly the table's and the index's keys. */
  after?: Partial<Item>;
}

/** Options for {@linkcode DynamoTable.query}. */
export interface DynamoQueryOptions<Item> extends DynamoScanOptions<Item> {
  /** Goes from the greatest sort key down. Default: `false`. */
  descending?: boolean;
}

/** Options for {@linkcode DynamoTable.getMany}. */
export interface DynamoGetManyOptions extends DynamoGetOptions {
  /** Reads up to 100 items as of one moment, in a transaction. Default: `false`. */
  atomic?: boolean;
}

/** What an update does: an expression such as `SET a = ...`, or changes to top-level attributes. */
export type DynamoChanges<Item> = DynamoExpression | {
  /** Attributes to write. */
  set?: Partial<Item>;
  /** Amounts to add to numbers, which count from 0, or members to add to sets. */
  add?: Partial<Item>;
  /** The names of attributes to take away. */
  remove?: readonly (keyof Item & string)[];
};

/** One step of a transaction, made by {@linkcode DynamoTable.actions}. */
export interface DynamoAction {
  /** The step in DynamoDB's own form. */
  readonly transactItem: object;
}

/** Makes the steps of a transaction. It sends nothing. */
export interface DynamoActions<Item> {
  /** Writes an item. */
  put(item: Item, options?: { condition?: DynamoCondition<Item> }): DynamoAction;
  /** Changes an item. */
  update(
    key: Partial<Item>,
    changes: DynamoChanges<Item>,
    options?: { condition?: DynamoCondition<Item> },
  ): DynamoAction;
  /** Removes an item. */
  delete(key: Partial<Item>, options?: { condition?: DynamoCondition<Item> }): DynamoAction;
  /** Writes nothing, but cancels the transaction unless `condition` holds of an item. */
  check(key: Partial<Item>, condition: DynamoCondition<Item>): DynamoAction;
}
