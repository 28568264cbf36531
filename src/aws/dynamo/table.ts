import type { StandardSchemaV1 } from "@standard-schema/spec";
import { NotFoundError } from "../../core/mod.ts";
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  checkSchema,
  checkText,
  mustBe,
  secureUuid,
} from "../../internal/mod.ts";
import { AwsClient } from "../client.ts";
import type { Api } from "../endpoints.ts";
import { conform } from "../errors.ts";
import { type AwsCallOptions, checkAwsOptions } from "../options.ts";
import { Service } from "../service.ts";
import { Batches } from "./batch.ts";
import { compile } from "./expression.ts";
import { type Attributes, marshalItem, unmarshalItem } from "./marshal.ts";
import type {
  DynamoAction,
  DynamoActions,
  DynamoChanges,
  DynamoCondition,
  DynamoGetManyOptions,
  DynamoGetOptions,
  DynamoQueryOptions,
  DynamoScanOptions,
  DynamoTableOptions,
  DynamoWriteOptions,
} from "./options.ts";
import { Writes } from "./writes.ts";

const API: Api = {
  title: "DynamoDB",
  id: "dynamodb",
  sdkId: "DynamoDB",
  json: { target: "DynamoDB_20120810", version: "1.0" },
};
const MAX_TRANSACTION = 100;
const SCAN_OPTIONS = ["filter", "index", "pageSize", "after", "consistent", "signal"] as const;

/**
 * One DynamoDB table, whose items are plain objects. Numbers are never rounded.
 *
 * Calls reject with an {@linkcode AwsError}, a `NotFoundError` or a `TimeoutError`.
 * A batch that is not finished rejects with a `DynamoBatchError`.
 *
 * @example
 * ```ts
 * import { DynamoTable } from "@keelson/kit/aws";
 *
 * type Page = { path: string; visits: number };
 * const pages = new DynamoTable<Page>({ region: "sa-east-1", table: "pages", partitionKey: "path" });
 *
 * export async function visit(path: string): Promise<number> {
 *   return (await pages.update({ path }, { add: { visits: 1 } })).visits;
 * }
 * ```
 */
export class DynamoTable<Item extends object = Record<string, unknown>> extends AwsClient {
  /** Makes the steps for {@linkcode DynamoTable.transact}. */
  readonly actions: DynamoActions<Item>;
  readonly #service: Service;
  readonly #table: string;
  readonly #writes: Writes<Item>;
  readonly #batches: Batches<Item>;
  readonly #schema: StandardSchemaV1<unknown, Item> | undefined;

  /** Checks the options. It sends nothing. */
  constructor(options: DynamoTableOptions<Item>) {
    checkAwsOptions("DynamoTable", options, ["table", "partitionKey", "sortKey", "schema"]);
    const service = new Service(API, options, {
      "db.system.name": "aws.dynamodb",
      "aws.dynamodb.table_names": [options.table],
    });
    super(service.keyring);
    const { table, partitionKey, sortKey, schema } = options;
    checkText("partitionKey", partitionKey);
    if (sortKey !== undefined) checkText("sortKey", sortKey);
    this.#service = service;
    this.#table = checkText("table", table);
    this.#writes = new Writes(
      table,
      sortKey === undefined ? [partitionKey] : [partitionKey, sortKey],
    );
    this.#batches = new Batches(service, this.#writes);
    this.actions = this.#writes.actions();
    this.#schema = schema && checkSchema("schema", schema);
  }

  /** Writes an item, replacing any with the same key. */
  async put(item: Item, options: DynamoWriteOptions<Item> = {}): Promise<void> {
    const { condition } = checkOptions("put", options, ["condition", "signal"]);
    await this.#call("PutItem", this.#writes.put(item, condition), options);
  }

  /** Changes an item, or makes it if there is none, and gives it as it then is. */
  async update(
    key: Partial<Item>,
    changes: DynamoChanges<Item>,
    options: DynamoWriteOptions<Item> = {},
  ): Promise<Item> {
    const { condition } = checkOptions("update", options, ["condition", "signal"]);
    const input = { ...this.#writes.update(key, changes, condition), ReturnValues: "ALL_NEW" };
    const reply = await this.#call<{ Attributes?: Attributes }>("UpdateItem", input, options);
    return this.#itemOf(reply.Attributes ?? this.#writes.keyOf("key", key));
  }

  /** The item with this key. Rejects with a `NotFoundError` if there is none. */
  async get(key: Partial<Item>, options: DynamoGetOptions = {}): Promise<Item> {
    const { consistent } = checkOptions("get", options, ["consistent", "signal"]);
    const input = { Key: this.#writes.keyOf("key", key), ConsistentRead: consistent };
    const reply = await this.#call<{ Item?: Attributes }>("GetItem", input, options);
    if (!reply.Item) throw new NotFoundError(`The table ${this.#table} has no item with that key`);
    return this.#itemOf(reply.Item);
  }

  /** Removes the item with this key, if there is one. */
  async delete(key: Partial<Item>, options: DynamoWriteOptions<Item> = {}): Promise<void> {
    const { condition } = checkOptions("delete", options, ["condition", "signal"]);
    await this.#call("DeleteItem", this.#writes.about(key, condition), options);
  }

  /** The item for each key, in the keys' order, with `undefined` where there is none. */
  async getMany(
    keys: Iterable<Partial<Item>>,
    options: DynamoGetManyOptions = {},
  ): Promise<(Item | undefined)[]> {
    const { atomic = false } = checkOptions("getMany", options, ["consistent", "atomic", "signal"]);
    checkBoolean("atomic", atomic);
    const found = await this.#batches.get(keys, options);
    return Promise.all(found.map((item) => item && this.#itemOf(item)));
  }

  /** Writes any number of items, not atomically. Of two with one key, the later is written. */
  async putMany(items: Iterable<Item>, options: AwsCallOptions = {}): Promise<void> {
    await this.#batches.put(items, checkOptions("putMany", options, ["signal"]));
  }

  /** Removes the items with these keys, not atomically. */
  async deleteMany(keys: Iterable<Partial<Item>>, options: AwsCallOptions = {}): Promise<void> {
    await this.#batches.delete(keys, checkOptions("deleteMany", options, ["signal"]));
  }

  /** Does all of up to 100 actions or none. They may come from other tables of the same region. */
  async transact(actions: readonly DynamoAction[], options: AwsCallOptions = {}): Promise<void> {
    checkOptions("transact", options, ["signal"]);
    if (!Array.isArray(actions) || !actions.every((action) => action?.transactItem)) {
      throw new TypeError(mustBe("actions", "an array of what a table's `actions` makes", actions));
    }
    if (checkInteger("The number of actions", actions.length, { max: MAX_TRANSACTION }) === 0) {
      return;
    }
    // The token makes a retry harmless.
    const input = {
      TransactItems: actions.map(({ transactItem }) => transactItem),
      ClientRequestToken: secureUuid(),
    };
    await this.#service.call("TransactWriteItems", input, options);
  }

  /** The items of one partition that `key` selects, in order, fetched a page at a time. */
  query(
    key: DynamoCondition<Item>,
    options: DynamoQueryOptions<Item> = {},
  ): AsyncIterableIterator<Item> {
    const { filter, descending } = checkOptions("query", options, [...SCAN_OPTIONS, "descending"]);
    return this.#items("Query", {
      ...compile({ key: key ?? {}, filter }),
      ScanIndexForward: !descending,
    }, options);
  }

  /** Every item, fetched a page at a time. */
  scan(options: DynamoScanOptions<Item> = {}): AsyncIterableIterator<Item> {
    const { filter } = checkOptions("scan", options, SCAN_OPTIONS);
    return this.#items("Scan", compile({ filter }), options);
  }

  async *#items(
    operation: string,
    input: object,
    options: DynamoScanOptions<Item>,
  ): AsyncGenerator<Item> {
    const { index, pageSize, after, consistent } = options;
    if (pageSize !== undefined) checkInteger("pageSize", pageSize, { min: 1 });
    let start = after && (index ? marshalItem("after", after) : this.#writes.keyOf("after", after));
    do {
      const page = await this.#call<{ Items?: Attributes[]; LastEvaluatedKey?: Attributes }>(
        operation,
        {
          ...input,
          IndexName: index,
          Limit: pageSize,
          ConsistentRead: consistent,
          ExclusiveStartKey: start,
        },
        options,
      );
      for (const item of page.Items ?? []) yield await this.#itemOf(item);
      start = page.LastEvaluatedKey;
    } while (start);
  }

  #itemOf(attributes: Attributes): Promise<Item> {
    return conform(this.#schema, unmarshalItem(attributes), `An item of ${this.#table}`);
  }

  #call<Reply>(operation: string, input: object, options: AwsCallOptions): Promise<Reply> {
    return this.#service.call(operation, { TableName: this.#table, ...input }, options);
  }
}
