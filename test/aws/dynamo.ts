import { assertEquals, assertRejects } from "@std/assert";
import { z } from "zod";
import { attribute, AwsError, DynamoNumber, DynamoTable, expression } from "../../src/aws/mod.ts";
import { NotFoundError } from "../../src/core/mod.ts";

const orders = (options) =>
  new DynamoTable({ table: "orders", partitionKey: "customer", sortKey: "number", ...options });
const numbers = (items) => Array.fromAsync(items, ({ number }) => number);

export const dynamoCases = {
  async "items come back whole, and the SDK reads the same"(options, sdk) {
    const item = {
      customer: "açaí 😀",
      number: 1,
      empty: "",
      nothing: null,
      no: false,
      zero: 0,
      price: 0.1,
      big: 2n ** 70n,
      fine: new DynamoNumber("0.12345678901234567890123"),
      bytes: new Uint8Array([0, 255]),
      tags: new Set(["a"]),
      sizes: new Set([2]),
      deep: [{ list: [] }],
    };
    await orders(options).put({ ...item, absent: undefined });
    assertEquals(await orders(options).get(item, { consistent: true }), item);
    const { Item } = await sdk.dynamo.getItem({
      TableName: "orders",
      Key: { customer: { S: item.customer }, number: { N: "1" } },
    });
    assertEquals([Item.big.N, Item.fine.N, Item.tags.SS], [
      "1180591620717411303424",
      item.fine.text,
      ["a"],
    ]);
    assertEquals([[...Item.bytes.B], Item.absent], [[0, 255], undefined]);
  },

  async "what the SDK wrote is read exactly, and checked by a schema"(options, sdk) {
    const Item = { customer: { S: "sdk" }, number: { N: "1" }, id: { N: "9007199254740993" } };
    await sdk.dynamo.putItem({ TableName: "orders", Item });
    const key = { customer: "sdk", number: 1 };
    assertEquals((await orders(options).get(key)).id, 9007199254740993n);
    const typed = orders({ ...options, schema: z.object({ id: z.string() }) });
    await assertRejects(() => typed.get(key), AwsError, "fails its schema at id");
  },

  async "an absent item is not found, and an absent table is AWS's error"(options) {
    const key = { customer: "nobody", number: 1 };
    await assertRejects(() => orders(options).get(key), NotFoundError);
    await orders(options).delete(key);
    const error = await assertRejects(
      () => orders({ ...options, table: "other" }).get(key),
      AwsError,
    );
    assertEquals([error.awsCode, typeof error.requestId], ["ResourceNotFoundException", "string"]);
  },

  async "conditions guard puts and deletes"(options) {
    const table = orders(options);
    const item = { customer: "guarded", number: 1, name: "a OR b" };
    const isNew = { condition: expression`attribute_not_exists(customer)` };
    await table.put(item, isNew);
    assertEquals((await assertRejects(() => table.put(item, isNew))).code, "AWS_CONDITION_FAILED");
    await assertRejects(() => table.delete(item, { condition: { name: "a" } }), AwsError);
    await table.delete(item, { condition: { name: "a OR b" } });
    await assertRejects(() => table.get(item), NotFoundError);
  },

  async "queries and scans cross every page, empty ones too"(options) {
    const table = orders(options);
    for (let number = 1; number <= 7; number++) {
      await table.put({
        customer: "paged",
        number,
        status: number === 7 ? "late" : "paid",
        at: { n: [number] },
      });
    }
    const key = { customer: "paged" };
    assertEquals(await numbers(table.query(key, { pageSize: 2 })), [1, 2, 3, 4, 5, 6, 7]);
    assertEquals(await numbers(table.query(key, { pageSize: 2, filter: { status: "late" } })), [7]);
    assertEquals(await numbers(table.query(key, { after: { ...key, number: 5, extra: 1 } })), [
      6,
      7,
    ]);
    const middle = expression`customer = ${"paged"} AND ${
      attribute("number")
    } BETWEEN ${2} AND ${4}`;
    assertEquals(await numbers(table.query(middle, { descending: true })), [4, 3, 2]);
    assertEquals(await numbers(table.query({ status: "late" }, { index: "by-status" })), [7]);
    const filter = expression`${attribute("at", "n", 0)} > ${5}`;
    assertEquals(await numbers(table.scan({ filter, pageSize: 3 })), [6, 7]);
  },

  async "an update sets, adds and removes, under a condition"(options, sdk) {
    const table = orders(options);
    const key = { customer: "updated", number: 1 };
    await table.put({ ...key, count: 1, note: "x", tags: new Set(["a"]) });
    const changes = {
      set: { status: "paid" },
      add: { count: 2, tags: new Set(["b"]) },
      remove: ["note"],
    };
    assertEquals(await table.update(key, changes, { condition: { count: 1 } }), {
      ...key,
      status: "paid",
      count: 3,
      tags: new Set(["a", "b"]),
    });
    assertEquals(
      (await assertRejects(() => table.update(key, changes, { condition: { count: 1 } }))).code,
      "AWS_CONDITION_FAILED",
    );
    await table.update(key, expression`SET ${attribute("count")} = ${attribute("count")} - ${1}`);
    const { Item } = await sdk.dynamo.getItem({
      TableName: "orders",
      Key: { customer: { S: "updated" }, number: { N: "1" } },
    });
    assertEquals(Item.count, { N: "2" });
    await table.delete(key);
  },

  async "batches take more than one request holds, and a key twice"(options) {
    const table = orders(options);
    const items = Array.from({ length: 110 }, (_, number) => ({ customer: "many", number }));
    await table.putMany([{ ...items[0], stale: true }, ...items]);
    assertEquals(await table.getMany(items.toReversed(), { consistent: true }), items.toReversed());
    await table.deleteMany(items.slice(1));
    assertEquals(await table.getMany(items.slice(0, 2), { atomic: true }), [items[0], undefined]);
    await table.delete(items[0]);
  },

  async "a transaction does all of its actions or none, and says which failed"(options) {
    const table = orders(options);
    const [a, b, c, d] = [1, 2, 3, 4].map((number) => ({ customer: "atomic", number }));
    await table.putMany([{ ...a, stock: 1 }, b, { ...d, open: true }]);
    const sell = (stock) =>
      table.transact([
        table.actions.put(c),
        table.actions.update(a, { add: { stock: -1 } }, { condition: { stock } }),
        table.actions.delete(b),
        table.actions.check(d, { open: true }),
      ]);
    const { code, reasons } = await assertRejects(() => sell(5), AwsError);
    assertEquals([code, reasons], ["AWS_CONDITION_FAILED", [
      undefined,
      "ConditionalCheckFailed",
      undefined,
      undefined,
    ]]);
    assertEquals(await table.getMany([b, c]), [b, undefined]);
    await sell(1);
    assertEquals(await table.getMany([a, b, c]), [{ ...a, stock: 0 }, undefined, c]);
    await table.deleteMany([a, c, d]);
  },
};
