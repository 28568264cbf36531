// Uses all four AWS clients. It needs the table "orders" (keys: customer, number) and the bucket
// "files", and reads AWS_REGION, the two keys and, for an emulator, AWS_ENDPOINT_URL:
//   deno run -A examples/aws/main.ts
import { DynamoTable, ParameterStore, S3Bucket, SecretsManager } from "@keelson/kit/aws";
import { Container } from "@keelson/kit/core";

interface Order {
  customer: string;
  number: number;
  cents: number;
}

const orders = new DynamoTable<Order>({
  table: "orders",
  partitionKey: "customer",
  sortKey: "number",
});
const receipts = new S3Bucket({ bucket: "files", prefix: "receipts" });
const settings = new ParameterStore({ prefix: "/example" });
const secrets = new SecretsManager();
await using container = new Container()
  .add("orders", orders).add("receipts", receipts).add("settings", settings).add(
    "secrets",
    secrets,
  );
await container.start();

await orders.put({ customer: "example", number: 1, cents: 1250 });
for await (const { number, cents } of orders.query({ customer: "example" })) {
  console.log(`order ${number}: ${cents} cents`);
}

await settings.put("currency", "BRL", { overwrite: true });
await receipts.put("order 1.txt", `paid in ${await settings.get("currency")}`, {
  contentType: "text/plain",
});
console.log(`receipt: ${await new Response((await receipts.get("order 1.txt")).body).text()}`);
console.log(`link: ${await receipts.presignGet("order 1.txt", { ttl: "1m" })}`);

const arn = await secrets.create(`example/${crypto.randomUUID()}`, crypto.randomUUID());
console.log(`secret: ${(await secrets.get(arn)).length} characters`);
await secrets.delete(arn, { force: true });
