import { after, test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { needsMoto, startMoto } from "../support/moto.ts";
import { runProcess, script } from "../support/processes.ts";
import { dynamoCases } from "./dynamo.ts";
import { s3Cases } from "./s3.ts";
import { officialClients } from "./sdk.ts";
import { settingsCases } from "./settings.ts";

// The emulator takes seconds to load its services, so all the cases share one.
let moto, sdk;
async function emulator() {
  moto ??= await startMoto();
  sdk ??= await officialClients(moto);
  return moto;
}
after(() => (sdk?.[Symbol.dispose](), moto?.stop()));

for (const [name, run] of Object.entries({ ...dynamoCases, ...s3Cases, ...settingsCases })) {
  test(name, needsMoto(), async () => await run((await emulator()).options, sdk));
}

test("the example runs, configured by the environment", needsMoto(), async () => {
  const { code, stdout, stderr } = await runProcess(script("examples/aws/main.ts"), {
    env: (await emulator()).env,
  });
  assertEquals(code, 0, stderr);
  assertMatch(
    stdout,
    /order 1: 1250 cents\nreceipt: paid in BRL\nlink: http.*\nsecret: 36 characters/,
  );
});
