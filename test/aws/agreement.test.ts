// The same replies, regions and variables go to our clients and to the official SDK's. Neither has
// a way to reach a network: ours get a `fetch`, and the SDK's a request handler and fixed keys.
import { Buffer } from "node:buffer";
import process from "node:process";
import { Readable } from "node:stream";
import { test } from "node:test";
import { DynamoDB } from "@aws-sdk/client-dynamodb";
import { S3 } from "@aws-sdk/client-s3";
import { SecretsManager as SdkSecrets } from "@aws-sdk/client-secrets-manager";
import { SSM } from "@aws-sdk/client-ssm";
import { HttpResponse } from "@smithy/core/protocols";
import { ConfiguredRetryStrategy } from "@smithy/core/retry";
import { assertEquals } from "@std/assert";
import { DynamoTable, ParameterStore, S3Bucket, SecretsManager } from "../../src/aws/mod.ts";

const keys = () => ({ accessKeyId: "AKIDTEST", secretAccessKey: "not-a-real-key" });
const files = (options) => new S3Bucket({ bucket: "files", ...options });
const object = { Bucket: "files", Key: "a" };
const BIG = new Uint8Array(8 << 20);

/** For each operation: the SDK's client, its call, our call, and the body of a success. */
const OPERATIONS = {
  put: [S3, (s3) => s3.putObject({ ...object, Body: "a" }), (o) => files(o).put("a", "a"), ""],
  delete: [S3, (s3) => s3.deleteObject(object), (o) => files(o).delete("a"), ""],
  head: [S3, (s3) => s3.headObject(object), (o) => files(o).head("a"), ""],
  get: [S3, (s3) => s3.getObject(object), (o) => files(o).get("a"), "a"],
  dotted: [
    S3,
    (s3) => s3.deleteObject({ ...object, Bucket: "a.b" }),
    (o) => files({ ...o, bucket: "a.b" }).delete("a"),
    "",
  ],
  copy: [
    S3,
    (s3) => s3.copyObject({ ...object, CopySource: "files/b" }),
    (o) => files(o).copy("b", "a"),
    "<CopyObjectResult><ETag>e</ETag></CopyObjectResult>",
  ],
  complete: [
    S3,
    (s3) => s3.completeMultipartUpload({ ...object, UploadId: "u" }),
    (o) => {
      const begun =
        "<InitiateMultipartUploadResult><UploadId>u</UploadId></InitiateMultipartUploadResult>";
      const fetch = (url, init) =>
        init.method === "POST" && url.includes("uploadId")
          ? o.fetch(url, init)
          : new Response(begun);
      return files({ ...o, fetch }).put("a", BIG);
    },
    "<CompleteMultipartUploadResult><ETag>e</ETag></CompleteMultipartUploadResult>",
  ],
  dynamo: [
    DynamoDB,
    (db) => db.putItem({ TableName: "t", Item: { id: { S: "a" } } }),
    (o) => new DynamoTable({ ...o, table: "t", partitionKey: "id" }).put({ id: "a" }),
    "{}",
  ],
  ssm: [
    SSM,
    (ssm) => ssm.deleteParameter({ Name: "a" }),
    (o) => new ParameterStore(o).delete("a"),
    "{}",
  ],
  secrets: [
    SdkSecrets,
    (secrets) => secrets.deleteSecret({ SecretId: "a" }),
    (o) => new SecretsManager(o).delete("a"),
    "{}",
  ],
};

/** What each client does when its first request gets `first`, and any other a success. */
async function both(operation, { first, region = "us-east-1", env = {} }) {
  const [Client, theirCall, ourCall, success] = OPERATIONS[operation];
  async function outcome(call) {
    const hosts = [];
    const answer = (host) =>
      hosts.push(host) === 1 && first ? first : { status: 200, body: success };
    const ending = await (async () => await call(answer))().then(() => "succeeds", () => "fails");
    return `${ending} after ${hosts.length} at ${hosts[0]}`;
  }
  const ours = await outcome((answer) =>
    ourCall({
      region,
      env,
      credentials: keys(),
      retry: { delay: 0 },
      fetch(url) {
        const { body, ...init } = answer(new URL(url).host);
        return new Response(body, init);
      },
    })
  );
  const isolated = {
    AWS_CONFIG_FILE: "/dev/null",
    AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
    ...env,
  };
  const before = Object.entries(process.env).filter(([name]) => name.startsWith("AWS_"));
  for (const [name] of before) delete process.env[name];
  Object.assign(process.env, isolated, { AWS_EC2_METADATA_DISABLED: "true" });
  const theirs = await outcome((answer) => {
    function handle({ hostname, port }) {
      const { status, headers, body } = answer(port ? `${hostname}:${port}` : hostname);
      const response = {
        statusCode: status,
        headers: { ...headers },
        body: Readable.from([Buffer.from(body)]),
      };
      return Promise.resolve({ response: new HttpResponse(response) });
    }
    const retryStrategy = new ConfiguredRetryStrategy(4, 0);
    return theirCall(
      new Client({ region, credentials: keys(), requestHandler: { handle }, retryStrategy }),
    );
  });
  for (const name in isolated) delete process.env[name];
  Object.assign(process.env, Object.fromEntries(before));
  return { ours, theirs };
}

async function disagreements(operations, rows) {
  const found = [];
  for (const operation of operations) {
    for (const row of rows) {
      const { ours, theirs } = await both(operation, row);
      if (ours !== theirs) {
        found.push(`${operation} ${JSON.stringify(row)}: ours ${ours}, theirs ${theirs}`);
      }
    }
  }
  return found;
}

const xml = (status, code, headers) => ({
  first: {
    status,
    headers,
    body: `<?xml version="1.0"?>\n<Error><Code>${code}</Code><Message>m</Message></Error>`,
  },
});
const json = (status, code, headers, message = "m") => ({
  first: { status, headers, body: JSON.stringify({ __type: `com.amazonaws#${code}`, message }) },
});
const bare = (status, body = "") => ({ first: { status, body } });
const dated = (minutes, more) => ({
  date: new Date(Date.now() + minutes * 60_000).toUTCString(),
  ...more,
});
const STATUSES = [301, 307, 400, 403, 404, 408, 409, 412, 429, 500, 501, 502, 503, 504, 505, 507]
  .map((status) => bare(status));

test("S3's replies are retried, refused or accepted as the SDK does", async () => {
  const rows = [
    ...STATUSES,
    bare(502, "<html>Bad Gateway</html>"),
    ...["RequestTimeout", "ExpiredToken", "BadDigest", "InternalError"].map((code) =>
      xml(400, code)
    ),
    xml(503, "SlowDown"),
    xml(409, "ConditionalRequestConflict"),
    ...[-20, 0, 20].map((minutes) => xml(403, "RequestTimeTooSkewed", dated(minutes))),
    xml(403, "RequestTimeTooSkewed"),
    xml(403, "AccessDenied", dated(20, { age: "1200" })),
  ];
  assertEquals(await disagreements(["put", "get", "copy"], rows), []);
  assertEquals(
    await disagreements(["head"], [...STATUSES, {
      first: { status: 403, headers: dated(20), body: "" },
    }]),
    [],
  );
});

test("an error inside a 200, or an empty one, is judged as the SDK does", async () => {
  const rows = [
    bare(200),
    ...["InternalError", "ServiceUnavailable", "AccessDenied"].map((code) => xml(200, code)),
  ];
  assertEquals(await disagreements(["put", "delete", "get", "copy", "complete"], rows), []);
});

test("the JSON services' replies are retried, refused or accepted as the SDK does", async () => {
  const codes =
    `BandwidthLimitExceeded EC2ThrottledException LimitExceededException PriorRequestNotComplete
    ProvisionedThroughputExceededException RequestLimitExceeded RequestThrottled RequestThrottledException
    SlowDown ThrottledException Throttling ThrottlingException TooManyRequestsException TooManyUpdates
    TransactionInProgressException TransactionConflictException TransactionCanceledException RequestTimeout
    RequestTimeoutException ConditionalCheckFailedException ValidationException AccessDeniedException
    ExpiredTokenException ResourceNotFoundException ItemCollectionSizeLimitExceededException`.split(
      /\s+/,
    );
  const rows = [
    ...STATUSES,
    ...codes.map((code) => json(400, code)),
    bare(200),
    bare(200, "<html>"),
    json(500, "InternalServerError"),
    {
      first: {
        status: 400,
        headers: { "x-amzn-errortype": "ThrottlingException:http://a/" },
        body: "{}",
      },
    },
    bare(400, '{"code":"ThrottlingException"}'),
    ...[0, 10].map((minutes) => json(400, "InvalidSignatureException", dated(minutes))),
    json(
      400,
      "InvalidSignatureException",
      {},
      "Signature expired: 20260101T000000Z is now earlier",
    ),
  ];
  assertEquals(await disagreements(["dynamo", "ssm", "secrets"], rows), []);
  assertEquals(
    await disagreements(["dynamo"], [json(400, "ReplicatedWriteConflictException")]),
    [],
  );
});

const SERVICES = ["delete", "dotted", "dynamo", "ssm", "secrets"];

test("each partition has the SDK's host, with FIPS and with both IP versions", async () => {
  const regions = `us-east-1 sa-east-1 cn-north-1 us-gov-west-1 eusc-de-east-1 us-iso-east-1
    us-isob-east-1 eu-isoe-west-1 us-isof-south-1 xx-new-9 fips-us-west-2 us-east-2-fips`.split(
    /\s+/,
  );
  const fips = { AWS_USE_FIPS_ENDPOINT: "true" }, dual = { AWS_USE_DUALSTACK_ENDPOINT: "true" };
  const rows = regions.flatMap((region) =>
    [{}, fips, dual, { ...fips, ...dual }].map((env) => ({ region, env }))
  );
  assertEquals(await disagreements(SERVICES, rows), []);
});

test("the endpoint variables are read as the SDK reads them", async () => {
  const all = { AWS_ENDPOINT_URL: "http://127.0.0.1:1" };
  const own = ["S3", "DYNAMODB", "SSM", "SECRETS_MANAGER"]
    .map((name) => ({ [`AWS_ENDPOINT_URL_${name}`]: "http://127.0.0.1:2" }));
  const rows = [
    all,
    ...own,
    ...own.map((one) => ({ ...all, ...one })),
    { ...all, AWS_ENDPOINT_URL_S3: "" },
    { ...all, ...own[0], AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: "true" },
    { AWS_USE_FIPS_ENDPOINT: "false" },
  ];
  assertEquals(await disagreements(SERVICES, rows.map((env) => ({ env }))), []);
});

test("the table can tell a retry from a failure", async () => {
  const at = "at dynamodb.us-east-1.amazonaws.com";
  assertEquals((await both("dynamo", bare(503))).theirs, `succeeds after 2 ${at}`);
  assertEquals((await both("dynamo", bare(400))).theirs, `fails after 1 ${at}`);
});
