import { DynamoTable, ParameterStore, S3Bucket, SecretsManager } from "@keelson/kit/aws";

export default {
  async fetch(request, env) {
    const name = new URL(request.url).pathname.slice(1);
    const table = new DynamoTable({
      env,
      table: "orders",
      partitionKey: "customer",
      sortKey: "number",
    });
    const bucket = new S3Bucket({ env, bucket: "files", prefix: name });
    const parameters = new ParameterStore({ env });
    const secrets = new SecretsManager({ env });
    await table.put({ customer: name, number: 2n ** 60n });
    await bucket.put("a b+ç", request.body);
    const packed = new Response("zipped").body.pipeThrough(new CompressionStream("gzip"));
    const logs = new S3Bucket({ env, bucket: "files", prefix: "logs" });
    await logs.put(name, packed, { contentEncoding: "gzip" });
    const signature = await logs.get(name, { range: { length: 2 } });
    await parameters.put(name, "parameter");
    await secrets.create(name, "secret");
    return Response.json([
      await Array.fromAsync(table.query({ customer: name }), ({ number }) => `${number}`),
      await Array.fromAsync(bucket.list(), ({ key }) => key),
      await new Response((await bucket.get("a b+ç")).body).text(),
      await (await fetch(await bucket.presignGet("a b+ç"))).text(),
      await parameters.get(name),
      await secrets.get(name),
      await bucket.get("absent").catch(({ code }) => code),
      await new Response((await logs.get(name)).body).text(),
      [...new Uint8Array(await new Response(signature.body).arrayBuffer())],
    ]);
  },
};
