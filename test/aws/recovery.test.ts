import { Buffer } from "node:buffer";
import { test } from "node:test";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { assert, assertEquals, assertRejects } from "@std/assert";
import {
  AwsError,
  DynamoBatchError,
  DynamoTable,
  ParameterStore,
  S3Bucket,
} from "../../src/aws/mod.ts";
import { SimulatedClock, systemClock } from "../../src/core/mod.ts";
import { answering } from "../support/scripted.ts";
import { installSdk } from "../support/telemetry.ts";

const credentials = { accessKeyId: "id", secretAccessKey: "not-a-real-key" };
const refusal = (__type) => Response.json({ __type }, { status: 400 });

/** Options whose requests are kept in `sent` and given `answer(input, count)`. Sleeps are only noted. */
function scripted(answer, more) {
  const [sent, sleeps] = [[], []];
  function fetch(url, { body, headers }) {
    const input = headers.has("x-amz-target") ? JSON.parse(new TextDecoder().decode(body)) : url;
    const reply = answer(input, sent.push({ input, headers }));
    return reply instanceof Response ? reply : Response.json(reply ?? {});
  }
  const clock = { ...systemClock, sleep: (ms) => Promise.resolve(void sleeps.push(ms)) };
  const options = {
    region: "us-east-1",
    env: {},
    credentials,
    fetch,
    clock,
    retry: { jitter: 0 },
    ...more,
  };
  return { sent, sleeps, options };
}
const files = (options) => new S3Bucket({ ...options, bucket: "files" });
const table = (options) => new DynamoTable({ ...options, table: "t", partitionKey: "id" });

test("Cloudflare's statuses for a failed connection are retried", async () => {
  const { sent, options } = scripted((_, count) =>
    new Response("", { status: [520, 524, 200][count - 1] })
  );
  await files(options).delete("a");
  assertEquals(sent.length, 3);
});

test("AWS_MAX_ATTEMPTS sets the attempts", async () => {
  const { sent, options } = scripted(() => refusal("ThrottlingException"), {
    env: { AWS_MAX_ATTEMPTS: "2" },
  });
  await assertRejects(() => new ParameterStore(options).delete("a"), AwsError);
  assertEquals(sent.length, 2);
});

test("a wait that AWS asks for is kept, up to five seconds", async () => {
  const asked = [{ "x-amz-retry-after": "1500" }, { "retry-after": "600" }];
  const { sleeps, options } = scripted((_, count) =>
    asked[count - 1] && new Response("", { status: 503, headers: asked[count - 1] })
  );
  await files(options).delete("a");
  assertEquals(sleeps, [1500, 5000]);
});

test("once AWS has shown its time, requests and links are dated by it", async () => {
  const headers = { date: "Thu, 01 Jan 2026 00:20:00 GMT" };
  const { sent, options } = scripted(() => new Response("", { headers }), {
    clock: new SimulatedClock(),
  });
  const bucket = files(options);
  await bucket.delete("a");
  await bucket.delete("a");
  assertEquals(sent.map(({ headers }) => headers.get("x-amz-date")), [
    "20260101T000000Z",
    "20260101T002000Z",
  ]);
  assert((await bucket.presignGet("a")).includes("20260101T002000Z"));
});

test("a bucket in another region is said to be there", async () => {
  const headers = { "x-amz-bucket-region": "sa-east-1" };
  const { options } = scripted(() => new Response("", { status: 301, headers }));
  await assertRejects(() => files(options).head("a"), AwsError, "the bucket is in sa-east-1");
});

test("a hundred calls ask for keys once, and once more when AWS calls them expired", async () => {
  let issued = 0;
  const expiration = new Date(Date.now() + 3_600_000);
  const { sent, options } = scripted(
    (_, count) =>
      sent[count - 1].headers.get("authorization").includes("=id1/")
        ? refusal("ExpiredTokenException")
        : {},
    {
      credentials: () =>
        Promise.resolve({ ...credentials, accessKeyId: `id${++issued}`, expiration }),
    },
  );
  const store = new ParameterStore(options);
  await Promise.all(Array.from({ length: 100 }, () => store.delete("a")));
  assertEquals(issued, 2);
});

test("a credentials function that hangs for one caller does not block the next", async () => {
  let calls = 0;
  const caller = new AbortController();
  const source = () =>
    ++calls === 1 ? new Promise(() => caller.abort(new Error("left"))) : credentials;
  const store = new ParameterStore(scripted(() => {}, { credentials: source }).options);
  await Promise.all([
    assertRejects(() => store.delete("a", { signal: caller.signal }), Error, "left"),
    store.delete("b"),
  ]);
  assertEquals(calls, 2);
});

test("an ARN does not get the store's prefix", async () => {
  const arn = "arn:aws:ssm:us-east-1:111122223333:parameter/shared/a";
  const { options } = scripted(({ Name }) => ({ Parameter: { Value: Name } }));
  assertEquals(await new ParameterStore({ ...options, prefix: "/shop" }).get(arn), arn);
});

const ids = (count) => Array.from({ length: count }, (_, id) => ({ id }));

test("unprocessed writes are sent again, with growing waits, until all are done", async () => {
  const written = [];
  const { sleeps, options } = scripted(({ RequestItems: { t } }) => {
    written.push(...t.splice(0, 4).map(({ PutRequest }) => Number(PutRequest.Item.id.N)));
    return { UnprocessedItems: t.length > 0 ? { t } : {} };
  });
  await table(options).putMany(ids(27));
  assertEquals([written, sleeps], [ids(27).map(({ id }) => id), [100, 200, 400, 800, 1600, 1600]]);
});

test("unprocessed keys are read again, and the items come in the keys' order", async () => {
  const { options } = scripted(({ RequestItems: { t } }) => ({
    Responses: { t: [t.Keys.pop()].filter(({ id }) => id.N !== "1") },
    UnprocessedKeys: t.Keys.length > 0 ? { t } : {},
  }));
  assertEquals(await table(options).getMany([...ids(3), { id: 0n }]), [{ id: 0 }, undefined, {
    id: 2,
  }, { id: 0 }]);
});

test("a batch that stalls or fails says what is left", async () => {
  const stalled = ({ RequestItems: { t } }) => ({ UnprocessedItems: { t: t.slice(-2) } });
  const failing = (_, count) => count === 1 ? {} : refusal("AccessDeniedException");
  for (const [answer, from, awsCode] of [[stalled, 23], [failing, 25, "AccessDeniedException"]]) {
    const error = await assertRejects(
      () => table(scripted(answer).options).deleteMany(ids(30)),
      DynamoBatchError,
    );
    assertEquals([error.unprocessed, error.cause?.awsCode], [ids(30).slice(from), awsCode]);
  }
});

test("a batch with one bad item sends nothing", async () => {
  const { sent, options } = scripted(() => {});
  await assertRejects(() => table(options).putMany([...ids(30), {}]), TypeError, "items.30.id");
  assertEquals(sent, []);
});

test("a transaction is retried with the same token", async () => {
  const { sent, options } = scripted((_, count) =>
    count === 1 ? refusal("TransactionInProgressException") : {}
  );
  const orders = table(options);
  await orders.transact([orders.actions.put({ id: 1 })]);
  assertEquals([sent[1].input, sent[0].input.ClientRequestToken.length], [sent[0].input, 36]);
});

test("a span names the service, the operation and the server, and no key", async () => {
  await using sdk = await installSdk();
  const { options } = scripted(() =>
    new Response("", { status: 503, headers: { "x-amz-request-id": "r-1" } })
  );
  await assertRejects(() => files(options).delete("private"));
  const [{ name, attributes }] = await sdk.spans();
  assertEquals([name, attributes], ["S3 DeleteObject", {
    "rpc.system": "aws-api",
    "rpc.service": "S3",
    "rpc.method": "DeleteObject",
    "cloud.region": "us-east-1",
    "aws.s3.bucket": "files",
    "server.address": "files.s3.us-east-1.amazonaws.com",
    "server.port": 443,
    "aws.request_id": "r-1",
    "http.response.status_code": 503,
    "error.type": "AWS_REFUSED",
  }]);
});

async function download(stored, encoding, options) {
  const headers = { "content-encoding": encoding, "content-length": stored.length };
  using aws = await answering((response) => response.writeHead(200, headers).end(stored));
  const { body } = await files({ region: "us-east-1", env: {}, credentials, endpoint: aws.url })
    .get("a", options);
  return Buffer.from(await new Response(body).arrayBuffer());
}

test("a compressed object is unpacked whole", async () => {
  const members = Buffer.concat([gzipSync("one\n"), gzipSync("two\n".repeat(100_000))]);
  assertEquals((await download(members, "gzip")).length, 400_004);
  assertEquals(String(await download(brotliCompressSync("one"), "br")), "one");
});

if ("Deno" in globalThis || "Bun" in globalThis) {
  test("the stored bytes can be had, and are given when the label is wrong", async () => {
    assertEquals(await download(gzipSync("one"), "gzip", { decompress: false }), gzipSync("one"));
    assertEquals(String(await download(Buffer.from("plain"), "gzip")), "plain");
  });

  test("a gzip object that is cut short is an error", async () => {
    await assertRejects(() => download(gzipSync("one".repeat(1000)).subarray(0, 25), "gzip"));
  });
} else {
  test("where fetch always unpacks, asking for the stored bytes is an error", async () => {
    await assertRejects(
      () => download(gzipSync("one"), "gzip", { decompress: false }),
      AwsError,
      "stored bytes",
    );
  });
}

test("a server that ignores a range is not believed", async () => {
  const { options } = scripted(() => new Response("whole"));
  await assertRejects(
    () => files(options).get("a", { range: { offset: 2 } }),
    AwsError,
    "not the range",
  );
});
