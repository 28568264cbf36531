import { test } from "node:test";
import { inspect } from "node:util";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { AwsError, ParameterStore, S3Bucket, SecretsManager } from "../../src/aws/mod.ts";
import { TimeoutError } from "../../src/core/mod.ts";
import { answering, drop, reply } from "../support/scripted.ts";

const credentials = {
  accessKeyId: "id",
  secretAccessKey: "the-secret-key",
  sessionToken: "the-token",
};
const stall = () => {};
const optionsFor = ({ url }) => ({
  region: "us-east-1",
  endpoint: url,
  credentials,
  retry: { delay: 1 },
});
const bodiesOf = ({ requests }) => requests.map(({ body }) => body);

test("throttling, 5xx and a dropped connection are retried with one idempotency token", async () => {
  const throttled = reply(400, { __type: "com.amazon#ThrottlingException" });
  using aws = await answering(drop, throttled, reply(503, "<html>"), reply(200, { ARN: "arn" }));
  assertEquals(await new SecretsManager(optionsFor(aws)).create("a", "b"), "arn");
  assertEquals([aws.requests.length, new Set(bodiesOf(aws)).size], [4, 1]);
});

test("when retries run out, AWS's own error stands", async () => {
  const slow = reply(
    503,
    "<Error><Code>SlowDown</Code><Message>a &amp; &#x62;</Message><RequestId>r-1</RequestId></Error>",
  );
  using aws = await answering(slow, slow, slow, slow);
  const error = await assertRejects(
    () => new S3Bucket({ ...optionsFor(aws), bucket: "files" }).put("a", "b"),
    AwsError,
  );
  assertEquals(
    [error.message, error.requestId, error.status, bodiesOf(aws)],
    ["S3 PutObject failed with SlowDown: a & b", "r-1", 503, ["b", "b", "b", "b"]],
  );
});

test("a refusal is not retried, and what it echoes is kept out of the error", async () => {
  using aws = await answering(
    reply(400, { __type: "ValidationException", message: "the-token, hunter2" }),
  );
  const error = await assertRejects(
    () => new ParameterStore(optionsFor(aws)).put("a", "hunter2"),
    AwsError,
  );
  assertEquals([error.awsCode, error.transient, aws.requests.length], [
    "ValidationException",
    false,
    1,
  ]);
  assert(!/hunter2|the-token|the-secret-key/.test(inspect(error, { depth: 9 })));
});

test("a redirect is reported, not followed with the credentials", async () => {
  using aws = await answering((response) => response.writeHead(307, { location: "/other" }).end());
  await assertRejects(() => new ParameterStore(optionsFor(aws)).get("a"), AwsError, "status 307");
  assertEquals(aws.requests.length, 1);
});

test("a stalled server times out, and a signal cancels", async () => {
  const controller = new AbortController();
  using aws = await answering(() => controller.abort(new Error("enough")), stall);
  await assertRejects(
    () => new ParameterStore(optionsFor(aws)).get("a", { signal: controller.signal }),
    Error,
    "enough",
  );
  const impatient = new ParameterStore({ ...optionsFor(aws), timeout: 50, retry: false });
  await assertRejects(() => impatient.get("a"), TimeoutError, "Parameter Store GetParameter");
});

test("listings go on past empty pages", async () => {
  const page = (inner) =>
    reply(200, `<ListBucketResult><EncodingType>url</EncodingType>${inner}</ListBucketResult>`);
  using aws = await answering(
    reply(200, { SecretList: [], NextToken: "1" }),
    reply(200, { SecretList: [{ Name: "a" }] }),
    page("<NextContinuationToken>a+b=</NextContinuationToken>"),
    page("<Contents><Key>a+b%2Bc</Key></Contents>"),
    reply(200, "<ListBucketResult><Contents><Key>cut short"),
  );
  assertEquals(
    await Array.fromAsync(new SecretsManager(optionsFor(aws)).list(), ({ name }) => name),
    ["a"],
  );
  const bucket = new S3Bucket({ ...optionsFor(aws), bucket: "files" });
  assertEquals(await Array.fromAsync(bucket.list(), ({ key }) => key), ["a b+c"]);
  await assertRejects(
    () => Array.fromAsync(bucket.list()),
    AwsError,
    "without a whole ListBucketResult",
  );
});
