import { test } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { dial } from "../serve/support.ts";
import { runProcess, script, startProcess } from "../support/processes.ts";

for (const on of ["deno", "bun"]) {
  test(`the NMEA tracker reads positions and stops on a signal, on ${on}`, async () => {
    const command = script("examples/nmea-tracker/main.ts", [], on);
    await using tracker = startProcess(command, { env: { PORT: "0" } });
    const [, port] = await tracker.waitFor(/127\.0\.0\.1:(\d+)/);
    using client = await dial({ port: Number(port) });
    client.write("$GPRMC,1*00\r\n$GPRMC,123519,A,2333.000,S,04638.000,W,12.5,84.4,020326,,*1C\r\n");
    await client.receives("BAD\r\nOK\r\n");
    await tracker.waitFor(/"latitude":-23.55,"longitude":-46.633333,"knots":12.5/);
    assertEquals((await tracker.stop()).code, 0);
  });

  test(`the jobs example retries one job and rolls another back, on ${on}`, async () => {
    const command = script("examples/jobs/main.ts", [], on);
    const { stdout } = await runProcess(command, { env: { DATABASE_URL: "" } });
    assertStringIncludes(stdout, "ana@example.com at attempt 2");
    assertStringIncludes(stdout, '{"completed":1,"retried":1,"dead":0,"released":0}');
  });
}
