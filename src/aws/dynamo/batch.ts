import { KeelsonError, messageOf, systemClock } from "../../core/mod.ts";
import { checkInteger, mustBe } from "../../internal/mod.ts";
import { type AsyncRetryOptions, backoff } from "../../resilience/mod.ts";
import type { AwsCallOptions } from "../options.ts";
import type { Service } from "../service.ts";
import type { Attributes } from "./marshal.ts";
import type { DynamoGetManyOptions } from "./options.ts";
import type { Writes } from "./writes.ts";

/** A batch that was not finished. Its `cause` is the error that stopped it, if one did. */
export class DynamoBatchError extends KeelsonError<"AWS_UNPROCESSED"> {
  /** The class's name. */
  override name = "DynamoBatchError";
  // Private, so that items stay out of logs.
  readonly #unprocessed: readonly object[];

  /** Makes an error with the code `AWS_UNPROCESSED`. */
  constructor(unprocessed: readonly object[], options?: ErrorOptions) {
    const why = options ? messageOf(options.cause) : "it kept turning them down";
    super(
      "AWS_UNPROCESSED",
      `DynamoDB left ${unprocessed.length} of a batch undone: ${why}`,
      options,
    );
    this.#unprocessed = unprocessed;
  }

  /** The items or keys that are not known to be done, as they were given. */
  get unprocessed(): readonly object[] {
    return this.#unprocessed;
  }
}

/** One item or key of a batch. */
interface Entry<Request> {
  readonly given: object;
  readonly request: Request;
}

/** How a batch is sent. */
interface Batching<Request> {
  readonly size: number;
  readonly retries: AsyncRetryOptions;
  readonly signal: AbortSignal | undefined;
  /** Sends one request, and gives the identities of what DynamoDB left unprocessed. */
  send(requests: Request[]): Promise<string[]>;
}

/** While DynamoDB still takes some of each request, the wait grows no further than this. */
const MAX_GROWTH = 5;

/** Sends `entries`, by identity, and sends again what is left for as long as that makes progress. */
async function inBatches<Request>(
  entries: ReadonlyMap<string, Entry<Request>>,
  { size, retries, signal, send }: Batching<Request>,
): Promise<void> {
  const { attempts = 1, clock = systemClock, delay, factor, jitter, maxDelay, random } = retries;
  const waits = backoff({ delay, factor, jitter, maxDelay, random });
  const all = [...entries.keys()];
  for (let start = 0; start < all.length; start += size) {
    let left = all.slice(start, start + size);
    const unfinished = (options?: ErrorOptions): DynamoBatchError =>
      new DynamoBatchError(
        [...left, ...all.slice(start + size)].map((id) => entries.get(id)!.given),
        options,
      );
    for (let round = 1, fruitless = 0;; round++) {
      const unprocessed = new Set(
        await send(left.map((id) => entries.get(id)!.request)).catch((cause) => {
          signal?.throwIfAborted();
          throw unfinished({ cause });
        }),
      );
      if (unprocessed.size === 0) break;
      fruitless = unprocessed.size < left.length ? 0 : fruitless + 1;
      left = left.filter((id) => unprocessed.has(id));
      if (fruitless >= attempts || left.length === 0) throw unfinished();
      await clock.sleep(waits.delayMs(Math.max(fruitless, Math.min(round, MAX_GROWTH))), {
        signal,
      });
    }
  }
}

const MAX_WRITES = 25;
const MAX_READS = 100;

interface WriteRequest {
  PutRequest?: { Item: Attributes };
  DeleteRequest?: { Key: Attributes };
}

interface ReadReply {
  Responses?: Record<string, Attributes[]>;
  UnprocessedKeys?: Record<string, { Keys: Attributes[] }>;
}

function entriesOf<Given extends object, Request>(
  name: string,
  all: Iterable<Given>,
  requestOf: (given: Given, label: string) => Request,
): Entry<Request>[] {
  if (typeof all !== "object" || !(Symbol.iterator in Object(all))) {
    throw new TypeError(mustBe(name, "an array", all));
  }
  return Array.from(all, (given, at) => ({ given, request: requestOf(given, `${name}.${at}`) }));
}

/** One table's batches. All of a batch is checked before any is sent, and no key is sent twice. */
export class Batches<Item extends object> {
  readonly #service: Service;
  readonly #writes: Writes<Item>;

  constructor(service: Service, writes: Writes<Item>) {
    this.#service = service;
    this.#writes = writes;
  }

  put(items: Iterable<Item>, options: AwsCallOptions): Promise<void> {
    return this.#write(
      entriesOf(
        "items",
        items,
        (item, label) => ({ PutRequest: this.#writes.put(item, undefined, label) }),
      ),
      options,
    );
  }

  delete(keys: Iterable<Partial<Item>>, options: AwsCallOptions): Promise<void> {
    return this.#write(
      entriesOf(
        "keys",
        keys,
        (key, label) => ({ DeleteRequest: this.#writes.about(key, undefined, label) }),
      ),
      options,
    );
  }

  async get(
    keys: Iterable<Partial<Item>>,
    { atomic, consistent, signal }: DynamoGetManyOptions,
  ): Promise<(Attributes | undefined)[]> {
    const service = this.#service;
    const { table } = this.#writes;
    const identityOf = (attributes: Attributes): string => this.#writes.identityOf(attributes);
    const listed = entriesOf("keys", keys, (key, label) => this.#writes.keyOf(label, key));
    const entries = new Map(listed.map((entry) => [identityOf(entry.request), entry]));
    if (atomic) checkInteger("The number of keys", entries.size, { max: MAX_READS });
    const found = new Map<string, Attributes>();

    async function together(Keys: Attributes[]): Promise<string[]> {
      const TransactItems = Keys.map((Key) => ({ Get: { TableName: table, Key } }));
      const { Responses = [] } = await service.call<{ Responses?: { Item?: Attributes }[] }>(
        "TransactGetItems",
        { TransactItems },
        { signal },
      );
      for (const reply of Responses) if (reply?.Item) found.set(identityOf(reply.Item), reply.Item);
      return [];
    }
    async function apart(Keys: Attributes[]): Promise<string[]> {
      const RequestItems = { [table]: { Keys, ConsistentRead: consistent } };
      const { Responses = {}, UnprocessedKeys = {} } = await service.call<ReadReply>(
        "BatchGetItem",
        { RequestItems },
        { signal },
      );
      // Not looked up by name, as the table may have been given by its ARN.
      for (const item of Object.values(Responses).flat()) found.set(identityOf(item), item);
      return Object.values(UnprocessedKeys).flatMap(({ Keys }) => Keys.map(identityOf));
    }
    await inBatches(entries, {
      size: MAX_READS,
      retries: service.retries,
      signal,
      send: atomic ? together : apart,
    });
    return listed.map(({ request }) => found.get(identityOf(request)));
  }

  #write(listed: Entry<WriteRequest>[], { signal }: AwsCallOptions): Promise<void> {
    const identityOf = ({ PutRequest, DeleteRequest }: WriteRequest): string =>
      this.#writes.identityOf(PutRequest?.Item ?? DeleteRequest!.Key);
    return inBatches(new Map(listed.map((entry) => [identityOf(entry.request), entry])), {
      size: MAX_WRITES,
      retries: this.#service.retries,
      signal,
      send: async (requests) => {
        const { UnprocessedItems = {} } = await this.#service.call<
          { UnprocessedItems?: Record<string, WriteRequest[]> }
        >(
          "BatchWriteItem",
          { RequestItems: { [this.#writes.table]: requests } },
          { signal },
        );
        return Object.values(UnprocessedItems).flat().map(identityOf);
      },
    });
  }
}
