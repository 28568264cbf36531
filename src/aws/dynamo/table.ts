import type { StandardSchemaV1 } from "@standard-schema/spec";
import { NotFoundError } from "../../core/mod.ts";
import { checkInteger, checkOptions, checkSchema, checkText } from "../../internal/mod.ts";
import { AwsClient } from "../client.ts";
import { conform } from "../errors.ts";
import { type AwsCallOptions, type AwsOptions, checkAwsOptions } from "../options.ts";
import { type Api, Service } from "../service.ts";
import { compile, type DynamoExpression } from "./expression.ts";
import { type Attributes, marshalItem, unmarshalItem } from "./marshal.ts";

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

/** Options for {@linkcode DynamoTable.put} and {@linkcode DynamoTable.delete}. */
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

const API: Api = {
  title: "DynamoDB",
  id: "dynamodb",
  json: { target: "DynamoDB_20120810", version: "1.0" },
};
const SCAN_OPTIONS = ["filter", "index", "pageSize", "after", "consistent", "signal"] as const;

/** One DynamoDB table, whose items are plain objects. Numbers are never rounded. */
export class DynamoTable<Item extends object = Record<string, unknown>> extends AwsClient {
  readonly #service: Service;
  readonly #table: string;
  readonly #keyNames: (keyof Item & string)[];
  readonly #schema: StandardSchemaV1<unknown, Item> | undefined;

  /** Checks the options. It sends nothing. */
  constructor(options: DynamoTableOptions<Item>) {
    checkAwsOptions("DynamoTable", options, ["table", "partitionKey", "sortKey", "schema"]);
    const service = new Service(API, options);
    super(service.keyring);
    const { table, partitionKey, sortKey, schema } = options;
    checkText("partitionKey", partitionKey);
    if (sortKey !== undefined) checkText("sortKey", sortKey);
    this.#service = service;
    this.#table = checkText("table", table);
    this.#keyNames = sortKey === undefined ? [partitionKey] : [partitionKey, sortKey];
    this.#schema = schema && checkSchema("schema", schema);
  }

  /** Writes an item, replacing any with the same key. */
  async put(item: Item, options: DynamoWriteOptions<Item> = {}): Promise<void> {
    const { condition } = checkOptions("put", options, ["condition", "signal"]);
    this.#keyOf("item", item);
    await this.#call(
      "PutItem",
      { Item: marshalItem("item", item), ...compile({ condition }) },
      options,
    );
  }

  /** The item with this key. Rejects with a `NotFoundError` if there is none. */
  async get(key: Partial<Item>, options: DynamoGetOptions = {}): Promise<Item> {
    const { consistent } = checkOptions("get", options, ["consistent", "signal"]);
    const input = { Key: this.#keyOf("key", key), ConsistentRead: consistent };
    const reply = await this.#call<{ Item?: Attributes }>("GetItem", input, options);
    if (!reply.Item) throw new NotFoundError(`The table ${this.#table} has no item with that key`);
    return this.#itemOf(reply.Item);
  }

  /** Removes the item with this key, if there is one. */
  async delete(key: Partial<Item>, options: DynamoWriteOptions<Item> = {}): Promise<void> {
    const { condition } = checkOptions("delete", options, ["condition", "signal"]);
    await this.#call(
      "DeleteItem",
      { Key: this.#keyOf("key", key), ...compile({ condition }) },
      options,
    );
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
    let start = after && (index ? marshalItem("after", after) : this.#keyOf("after", after));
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

  #keyOf(label: string, item: Partial<Item>): Attributes {
    const missing = this.#keyNames.find((name) => (item?.[name] ?? "") === "");
    if (missing) {
      throw new TypeError(`${label}.${missing} is a key of ${this.#table}, and cannot be empty`);
    }
    return marshalItem(label, Object.fromEntries(this.#keyNames.map((name) => [name, item[name]])));
  }

  #itemOf(attributes: Attributes): Promise<Item> {
    return conform(this.#schema, unmarshalItem(attributes), `An item of ${this.#table}`);
  }

  #call<Reply>(operation: string, input: object, options: AwsCallOptions): Promise<Reply> {
    return this.#service.call(operation, { TableName: this.#table, ...input }, options);
  }
}
