import { createHash, createHmac } from "node:crypto";
import { test } from "node:test";
import { SignatureV4 } from "@smithy/signature-v4";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  AwsError,
  DynamoTable,
  ParameterStore,
  S3Bucket,
  SecretsManager,
} from "../../src/aws/mod.ts";
import { SimulatedClock } from "../../src/core/mod.ts";
import { AWKWARD_KEYS } from "./s3.ts";

const credentials = {
  accessKeyId: "AKIDTEST",
  secretAccessKey: "not/a+real=key",
  sessionToken: "to+ken/=",
};
const region = "sa-east-1";
const signingDate = new Date("2026-03-04T05:06:07Z");

class Sha256 {
  constructor(secret) {
    this.hash = secret ? createHmac("sha256", secret) : createHash("sha256");
  }
  update(data) {
    this.hash.update(data);
  }
  digest() {
    return Promise.resolve(new Uint8Array(this.hash.digest()));
  }
}

const official = (service) =>
  new SignatureV4({
    service,
    region,
    credentials,
    sha256: Sha256,
    uriEscapePath: service !== "s3",
    applyChecksum: false,
  });

function officialForm(url, { method, headers, body }) {
  const { protocol, hostname, host, pathname: path, searchParams } = new URL(url);
  const query = Object.fromEntries(searchParams);
  return {
    protocol,
    hostname,
    path,
    query,
    method,
    body,
    headers: { ...Object.fromEntries(headers), host },
  };
}

/** Options under which nothing is sent: each request lands in `sent`. */
function recording(more) {
  const sent = [];
  const fetch = (url, init) => {
    sent.push({ url, init });
    return new Response(init.method === "GET" ? "<ListBucketResult></ListBucketResult>" : "{}");
  };
  const clock = new SimulatedClock();
  clock.set(signingDate.getTime());
  return { sent, clock, options: { region, credentials, env: {}, fetch, clock, ...more } };
}

test("requests are signed as the official signer signs them", async () => {
  const { sent, options } = recording();
  const bucket = new S3Bucket({ ...options, bucket: "files", prefix: "a b" });
  for (const key of AWKWARD_KEYS) {
    await bucket.put(key, "é", { metadata: { note: "two  spaces" } });
    await Array.fromAsync(bucket.list(key));
  }
  await new DynamoTable({ ...options, table: "t", partitionKey: "id" }).put({ id: "é" });
  await new ParameterStore(options).delete("a");
  await new SecretsManager(options).create("a", "b");
  assertEquals(sent.length, 2 * AWKWARD_KEYS.length + 3);
  for (const { url, init } of sent) {
    const request = officialForm(url, init);
    const signed = await official(request.hostname.split(".").at(-4)).sign(request, {
      signingDate,
    });
    assertEquals(init.headers.get("authorization"), signed.headers.authorization, url);
  }
  const hash = createHash("sha256").update("é").digest("hex");
  assertEquals(sent[0].init.headers.get("x-amz-content-sha256"), hash);
});

test("URLs are presigned as the official signer presigns them", async () => {
  const bucket = new S3Bucket({ ...recording().options, bucket: "files" });
  const unsigned = new Set(["x-amz-content-sha256"]);
  for (const key of AWKWARD_KEYS) {
    const url = new URL(await bucket.presignPut(key, { ttl: "1h", contentType: "text/csv" }));
    const headers = [["content-type", "text/csv"], ["x-amz-content-sha256", "UNSIGNED-PAYLOAD"]];
    const { query } = await official("s3").presign(
      officialForm(url.origin + url.pathname, { method: "PUT", headers }),
      { signingDate, expiresIn: 3600, unsignableHeaders: unsigned, unhoistableHeaders: unsigned },
    );
    assertEquals(Object.fromEntries(url.searchParams), { ...query });
  }
  await assertRejects(() => bucket.presignGet("a", { ttl: "8d" }), RangeError, "ttl");
});

test("hosts follow the region and the bucket's name", async () => {
  const urlOf = async (more) =>
    (await new S3Bucket(recording(more).options).presignGet("k")).split("?")[0];
  assertEquals(await urlOf({ bucket: "files" }), "https://files.s3.sa-east-1.amazonaws.com/k");
  assertEquals(
    await urlOf({ bucket: "a.b.c", region: "cn-north-1" }),
    "https://s3.cn-north-1.amazonaws.com.cn/a.b.c/k",
  );
  assertEquals(
    await urlOf({ bucket: "files", endpoint: "http://127.0.0.1:1/s3/" }),
    "http://127.0.0.1:1/s3/files/k",
  );
  for (
    const bad of [{ region: "a.b/" }, { region: undefined }, { endpoint: "http://u:p@127.0.0.1" }, {
      bucket: "a/b",
    }]
  ) {
    assertThrows(
      () => new S3Bucket(recording({ bucket: "files", ...bad }).options),
      Error,
      Object.keys(bad)[0],
    );
  }
});

test("no key leaves the prefix, and no metadata breaks a header", async () => {
  const { sent, options } = recording();
  const bucket = new S3Bucket({ ...options, bucket: "files", prefix: "safe" });
  for (const key of ["..", "x/../../y", "./a", "", "\ud800", "k".repeat(1024)]) {
    await assertRejects(() => bucket.put(key, "x"), Error, "key must be");
    await assertRejects(() => bucket.presignGet(key), Error, "key must be");
  }
  await assertRejects(
    () => bucket.put("a", "x", { metadata: { a: "b\r\nc: d" } }),
    TypeError,
    "metadata.a",
  );
  assertEquals(sent, []);
  await bucket.delete("%2e%2e/a");
  assertEquals(new URL(sent[0].url).pathname, "/safe/%252e%252e/a");
});

test("temporary credentials are kept, renewed early, and outlast a failing source", async () => {
  let calls = 0;
  const { clock, options } = recording({
    credentials() {
      if (++calls > 2) throw new Error("source is down");
      return { ...credentials, expiration: new Date(clock.now() + 3_600_000) };
    },
  });
  const store = new ParameterStore(options);
  for (const [wait, expected] of [[0, 1], ["54m", 1], ["2m", 2], ["56m", 3]]) {
    await clock.advance(wait);
    await store.delete("a");
    assertEquals(calls, expected);
  }
  await clock.advance("5m");
  await assertRejects(() => store.delete("a"), AwsError, "source is down");
});

test("without credentials, start says what to set", async () => {
  const store = new ParameterStore(recording({ credentials: undefined }).options);
  await assertRejects(() => store.start(), AwsError, "AWS_ACCESS_KEY_ID");
});
