import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { officialClients } from "../aws/sdk.ts";
import { needsMoto, startMoto } from "../support/moto.ts";
import { startWorker } from "../support/workerd.ts";

test("the four AWS clients work from a Worker's bindings", needsMoto(), async () => {
  await using moto = await startMoto();
  using _sdk = await officialClients(moto);
  await using worker = await startWorker("test/workers/aws.worker.ts", { bindings: moto.env });
  for (const body of ["first", "second"]) {
    assertEquals(
      await worker.json(`/${body}`, { method: "POST", body }),
      [
        ["1152921504606846976"],
        ["a b+ç"],
        body,
        body,
        "parameter",
        "secret",
        "NOT_FOUND",
        "zipped",
        [0x1f, 0x8b],
      ],
    );
  }
});
