import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { z } from "zod";
import { AwsError, ParameterStore, SecretsManager } from "../../src/aws/mod.ts";
import { NotFoundError } from "../../src/core/mod.ts";

export const settingsCases = {
  async "parameters are written, versioned, decrypted and deleted under the prefix"(options, sdk) {
    const store = new ParameterStore({ ...options, prefix: "/shop/prod/" });
    assertEquals(await store.put("db/password", "s3nha", { type: "SecureString" }), 1);
    assertEquals(
      (await assertRejects(() => store.put("db/password", "x"))).code,
      "AWS_CONDITION_FAILED",
    );
    assertEquals(
      await store.put("/db/password", "nova", { type: "SecureString", overwrite: true }),
      2,
    );
    assertEquals([await store.get("db/password"), await store.get("db/password:1")], [
      "nova",
      "s3nha",
    ]);
    assert(await store.get("db/password", { decrypt: false }) !== "nova");
    const { Parameter } = await sdk.ssm.getParameter({
      Name: "/shop/prod/db/password",
      WithDecryption: true,
    });
    assertEquals(Parameter.Value, "nova");
    await store.delete("db/password");
    await assertRejects(() => store.get("db/password"), NotFoundError);
    await assertRejects(() => store.delete("db/password"), NotFoundError);
  },

  async "a parameter listing crosses pages, and its names can be passed back"(options, sdk) {
    for (let at = 0; at < 12; at++) {
      await sdk.ssm.putParameter({
        Name: `/many/${at % 2 ? "deep/" : ""}p${at}`,
        Value: `${at}`,
        Type: "String",
      });
    }
    for (
      const store of [
        new ParameterStore({ ...options, prefix: "many" }),
        new ParameterStore(options),
      ]
    ) {
      const listed = await Array.fromAsync(store.list());
      assertEquals(listed.length, 12);
      assertEquals(await store.get(listed[5].name), listed[5].value);
    }
    const store = new ParameterStore({ ...options, prefix: "many" });
    assertEquals((await Array.fromAsync(store.list("", { recursive: false }))).length, 6);
    assertEquals((await Array.fromAsync(store.list("deep"))).length, 6);
  },

  async "secrets keep their versions, as text, JSON and bytes"(options, sdk) {
    const secrets = new SecretsManager(options);
    assertMatch(
      await secrets.createJson("db", { password: "one" }, { description: "for tests" }),
      /^arn:aws:/,
    );
    const versionId = await secrets.updateJson("db", { password: "two" });
    await secrets.update("db", "hunter2 is not JSON");
    assertEquals(
      (await sdk.secrets.getSecretValue({ SecretId: "db" })).SecretString,
      "hunter2 is not JSON",
    );
    assertEquals(await secrets.getJson("db", { stage: "AWSPREVIOUS" }), { password: "two" });
    const schema = z.object({ password: z.string().transform((text) => text.length) });
    assertEquals(await secrets.getJson("db", { versionId, schema }), { password: 3 });
    const error = await assertRejects(() => secrets.getJson("db"), AwsError, "is not JSON");
    assertEquals([error.message.includes("hunter2"), error.cause], [false, undefined]);
    assertEquals(
      (await assertRejects(() => secrets.create("db", "x"))).code,
      "AWS_CONDITION_FAILED",
    );

    await secrets.create("key", new Uint8Array([0, 255]));
    assertEquals([...await secrets.getBinary("key")], [0, 255]);
    assertEquals([...(await sdk.secrets.getSecretValue({ SecretId: "key" })).SecretBinary], [
      0,
      255,
    ]);
    await assertRejects(() => secrets.get("key"), AwsError, "getBinary");
    const listed = await Array.fromAsync(
      secrets.list(),
      ({ name, description }) => [name, description],
    );
    assertEquals(listed.find(([name]) => name === "db"), ["db", "for tests"]);
  },

  async "secrets are rotated and deleted"(options, sdk) {
    const secrets = new SecretsManager(options);
    await secrets.create("old", "x");
    const versionId = await secrets.rotate("old");
    assert(versionId in (await sdk.secrets.describeSecret({ SecretId: "old" })).VersionIdsToStages);
    await secrets.delete("old", { recoveryDays: 7 });
    assert((await sdk.secrets.describeSecret({ SecretId: "old" })).DeletedDate);
    await secrets.create("now", "x");
    await secrets.delete("now", { force: true });
    await assertRejects(() => secrets.get("now"), NotFoundError);
    await assertRejects(() => secrets.update("never", "x"), NotFoundError);
  },

  async "an overwrite keeps a parameter's type, and makes a new one a String"(options, sdk) {
    const store = new ParameterStore({ ...options, prefix: "typed" });
    for (const type of ["SecureString", "StringList", undefined]) {
      if (type) await store.put(type, "old", { type });
      await store.put(`${type}`, "new", { overwrite: true });
      const { Parameter } = await sdk.ssm.getParameter({
        Name: `/typed/${type}`,
        WithDecryption: true,
      });
      assertEquals([Parameter.Type, Parameter.Value], [type ?? "String", "new"]);
    }
  },
};
