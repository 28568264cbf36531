import { Buffer } from "node:buffer";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { AwsError, S3Bucket } from "../../src/aws/mod.ts";
import { NotFoundError } from "../../src/core/mod.ts";

export const AWKWARD_KEYS = [
  "a b",
  "a+b",
  "100%",
  "%20",
  "a&b<c>",
  "q?x=1#y",
  "ação/文書/😀",
  "it's(*)!",
  "a\\b",
  "a//b",
  "...",
];
const files = (options, prefix) => new S3Bucket({ ...options, bucket: "files", prefix });
const textOf = ({ body }) => new Response(body).text();

export const s3Cases = {
  async "awkward keys are stored, listed and read back, as the SDK sees them"(options, sdk) {
    const bucket = files(options, "odd keys+");
    for (const key of AWKWARD_KEYS) await bucket.put(key, key);
    const listed = await Array.fromAsync(bucket.list("", { pageSize: 3 }));
    assertEquals(listed.map(({ key }) => key).sort(), AWKWARD_KEYS.toSorted());
    for (const { key, sizeBytes, etag } of listed) {
      const object = await bucket.get(key);
      assertEquals([await textOf(object), object.sizeBytes, object.etag], [key, sizeBytes, etag]);
    }
    const { Contents } = await sdk.s3.listObjectsV2({ Bucket: "files", Prefix: "odd" });
    assertEquals(
      Contents.map(({ Key }) => Key).sort(),
      AWKWARD_KEYS.map((key) => `odd keys+/${key}`).sort(),
    );
    assertEquals(await Array.fromAsync(bucket.list("a "), ({ key }) => key), ["a b"]);
  },

  async "type and metadata travel both ways"(options, sdk) {
    await sdk.s3.putObject({
      Bucket: "files",
      Key: "theirs",
      Body: "x",
      ContentType: "text/csv",
      Metadata: { by: "sdk" },
    });
    const object = await files(options).get("theirs");
    assertEquals([await textOf(object), object.contentType, object.metadata], ["x", "text/csv", {
      by: "sdk",
    }]);
    assert(object.modifiedAtMs > 0);
    await files(options).put("ours", new Blob([], { type: "image/png" }), {
      metadata: { Owner: "a  b" },
    });
    const head = await sdk.s3.headObject({ Bucket: "files", Key: "ours" });
    assertEquals([head.ContentType, head.ContentLength, head.Metadata], ["image/png", 0, {
      owner: "a  b",
    }]);
  },

  async "an absent object is not found, and an absent bucket is AWS's error"(options) {
    await files(options).put("gone", "x");
    await files(options).delete("gone");
    await assertRejects(() => files(options).get("gone"), NotFoundError);
    const error = await assertRejects(
      () => new S3Bucket({ ...options, bucket: "other" }).get("a"),
      AwsError,
    );
    assertEquals([error.awsCode, typeof error.requestId], ["NoSuchBucket", "string"]);
  },

  async "a long stream goes in parts, and one that breaks leaves nothing"(options, sdk) {
    const bytes = new Uint8Array(9 << 20).map((_, at) => at % 251);
    const etag = await files(options).put("long", new Blob([bytes]).stream());
    assert(etag.endsWith('-2"'), etag);
    const { body } = await files(options).get("long");
    assert(Buffer.from(await new Response(body).arrayBuffer()).equals(bytes));

    const chunks = [bytes];
    const breaking = new ReadableStream({
      pull: (controller) =>
        chunks.length ? controller.enqueue(chunks.pop()) : controller.error(new Error("cut")),
    }, { highWaterMark: 0 });
    await assertRejects(() => files(options).put("broken", breaking), Error, "cut");
    assertEquals((await sdk.s3.listMultipartUploads({ Bucket: "files" })).Uploads ?? [], []);
    await assertRejects(() => files(options).get("broken"), NotFoundError);
  },

  async "presigned URLs upload and download"(options) {
    const bucket = files(options, "signed/");
    const url = await bucket.presignPut("a b+c", { contentType: "text/plain" });
    const put = await fetch(url, {
      method: "PUT",
      body: "hello",
      headers: { "content-type": "text/plain" },
    });
    assertEquals([put.status, await put.text()], [200, ""]);
    assertEquals(await textOf(await fetch(await bucket.presignGet("a b+c"))), "hello");
  },

  async "head gives what put stored, and a range its part"(options) {
    const bucket = files(options, "parts");
    const properties = {
      contentType: "text/csv",
      cacheControl: "max-age=5",
      contentDisposition: 'attachment; filename="a.csv"',
      metadata: { by: "ana" },
    };
    const etag = await bucket.put("a", "0123456789", properties);
    const { modifiedAtMs: _, ...head } = await bucket.head("a");
    assertEquals(head, { key: "a", sizeBytes: 10, etag, ...properties });
    await assertRejects(() => bucket.head("absent"), NotFoundError);
    for (
      const [range, text] of [[{ offset: 2, length: 3 }, "234"], [{ offset: 8 }, "89"], [{
        length: 1,
      }, "0"], [{ suffix: 3 }, "789"]]
    ) {
      const part = await bucket.get("a", { range, ifMatch: etag });
      assertEquals([await textOf(part), part.sizeBytes, part.totalBytes], [text, text.length, 10]);
    }
    assertEquals(
      (await assertRejects(() => bucket.get("a", { ifMatch: '"old"' }))).code,
      "AWS_CONDITION_FAILED",
    );
  },

  async "a conditional put writes only if its condition holds"(options) {
    const bucket = files(options, "locks");
    const etag = await bucket.put("a", "one", { ifNoneMatch: "*" });
    for (
      const [key, body, condition] of [
        ["a", "x", { ifNoneMatch: "*" }],
        ["a", new Uint8Array(8 << 20), { ifNoneMatch: "*" }],
        ["a", "x", { ifMatch: '"old"' }],
        ["absent", "x", { ifMatch: etag }],
      ]
    ) {
      assertEquals(
        (await assertRejects(() => bucket.put(key, body, condition))).code,
        "AWS_CONDITION_FAILED",
      );
    }
    await bucket.put("a", "two", { ifMatch: etag });
    assertEquals(await textOf(await bucket.get("a")), "two");
  },

  async "a copy keeps the properties that it is not asked to change"(options, sdk) {
    const bucket = files(options, "copies");
    const etag = await bucket.put("a b+é?", "x", {
      contentType: "text/csv",
      metadata: { by: "ana" },
    });
    assertEquals(await bucket.copy("a b+é?", "same"), etag);
    await bucket.copy("copies/same", "cached", { fromBucket: "files", cacheControl: "no-store" });
    const copy = await sdk.s3.headObject({ Bucket: "files", Key: "copies/cached" });
    assertEquals([copy.ContentType, copy.CacheControl, copy.Metadata], ["text/csv", "no-store", {
      by: "ana",
    }]);
    await assertRejects(() => bucket.copy("absent", "b"), NotFoundError);
  },

  async "a delimiter gathers keys into folders"(options) {
    const bucket = files(options, "tree");
    for (const key of ["a", "b c/d", "b c/e/f"]) await bucket.put(key, "");
    const level = (prefix) =>
      Array.fromAsync(bucket.list(prefix, { delimiter: "/" }), (entry) => entry.key ?? entry);
    assertEquals([await level(""), await level("b c/")], [[{ prefix: "b c/" }, "a"], [{
      prefix: "b c/e/",
    }, "b c/d"]]);
  },

  async "a presigned download can be given a file name"(options) {
    const contentDisposition = 'attachment; filename="a b.txt"';
    const { searchParams } = new URL(await files(options).presignGet("a", { contentDisposition }));
    assertEquals(searchParams.get("response-content-disposition"), contentDisposition);
  },
};
