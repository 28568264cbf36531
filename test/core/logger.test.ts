import { test } from "node:test";
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { jsonLogger, KeelsonError, SimulatedClock, withFields } from "../../src/core/mod.ts";

function capture(options) {
  const lines = [];
  const clock = new SimulatedClock({ start: 0 });
  return { lines, logger: jsonLogger({ clock, write: (line) => lines.push(line), ...options }) };
}

function logged(fields, options) {
  const { lines, logger } = capture(options);
  logger.info("event", fields);
  return JSON.parse(lines[0]);
}

test("a line is one JSON object that no field can forge or break", () => {
  const { lines, logger } = capture({ fields: { service: "orders" } });
  logger.debug("hidden");
  withFields(logger, { id: 1 }).warn("a\nb", { level: "info", time: 0 });
  assertEquals(lines, [
    '{"time":"1970-01-01T00:00:00.000Z","level":"warn","message":"a\\nb","service":"orders","id":1}',
  ]);
});

test("secrets are hidden at any depth, in any letter case, and in headers", () => {
  const line = logged(
    {
      users: [{ Password: "x", pin: 1 }],
      headers: new Headers({ Authorization: "x", accept: "*/*" }),
    },
    { redact: ["PIN"] },
  );
  assertEquals(line.users, [{ Password: "[redacted]", pin: "[redacted]" }]);
  assertEquals(line.headers, { accept: "*/*", authorization: "[redacted]" });
});

test("an error keeps its code, stack and cause, and nothing else", () => {
  const cause = Object.assign(new Error("refused"), { parameters: ["hunter2"] });
  const { error } = logged({ error: new KeelsonError("DOWN", "no database", { cause }) });
  assertEquals([error.code, error.message, error.cause.message], [
    "DOWN",
    "no database",
    "refused",
  ]);
  assertStringIncludes(error.stack, "logger.test.ts");
  assertEquals(error.cause.parameters, undefined);
});

test("awkward values are written, not thrown", () => {
  const loop = {};
  loop.self = loop;
  const line = logged({
    loop,
    big: 2n ** 64n,
    at: new Date(0),
    bytes: new Uint8Array(3),
    set: new Set([1]),
  });
  assertEquals(
    [line.loop, line.big, line.at, line.bytes, line.set],
    [{ self: "[circular]" }, "18446744073709551616", "1970-01-01T00:00:00.000Z", "[3 bytes]", [1]],
  );
  const hostile = {
    get field() {
      throw new Error("no");
    },
  };
  assertEquals(logged(hostile).unloggable, "no");
});

test("an unknown level is refused", () => {
  assertThrows(() => jsonLogger({ level: "trace" }), RangeError, 'level must be one of "debug"');
});
