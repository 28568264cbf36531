import { createServer, type RequestListener, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { type Command, InvalidArgumentError, Option } from "commander";
import { hasCode, messageOf, parseDuration } from "../core/mod.ts";
import { onStopSignal } from "./load/signals.ts";
import { print } from "./terminal.ts";

const SLOW_MS = 120;

function answer(response: ServerResponse, status: number, body: string): void {
  const headers = { "content-type": "text/plain; charset=utf-8", "content-length": body.length };
  response.writeHead(status, headers).end(body);
}

const MODES: Record<string, () => (response: ServerResponse) => void> = {
  healthy: () => (response) => answer(response, 200, "ok\n"),
  "mixed-errors": () => {
    let count = 0;
    return (response) =>
      ++count % 2 === 0 ? answer(response, 500, "internal error\n") : answer(response, 200, "ok\n");
  },
  slow: () => MODES.healthy(),
};

interface MockFlags {
  mode: string;
  port: number;
  host: string;
  delay?: string;
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("A port is a whole number up to 65535.");
}

async function serve({ mode, port, host, delay }: MockFlags) {
  const respond = MODES[mode]();
  const delayMs = parseDuration(delay ?? (mode === "slow" ? SLOW_MS : 0), "--delay");
  const listener: RequestListener = (request, response) =>
    request.on(
      "end",
      () => delayMs > 0 ? setTimeout(respond, delayMs, response) : respond(response),
    ).resume();
  const server = createServer(listener);
  try {
    await new Promise<void>((resolve, reject) =>
      server.on("error", reject).listen(port, host, resolve)
    );
  } catch (cause) {
    const reason = hasCode(cause, "EADDRINUSE") ? "the port is in use" : messageOf(cause);
    throw new Error(`Cannot listen on ${host}:${port}: ${reason}`, { cause });
  }

  const stopped = Promise.withResolvers<void>();
  using _signals = onStopSignal(stopped.resolve);
  const shownHost = host.includes(":") ? `[${host}]` : host;
  await print(
    `Mock (${mode}) listening on http://${shownHost}:${(server.address() as AddressInfo).port}`,
  );
  await stopped.promise;
  server.closeAllConnections();
  server.close();
}

/** `keelson mock`: a target that answers any method and path. */
export function define(command: Command): void {
  const modes = `200 at once, 500 for every second request, or 200 after ${SLOW_MS} ms`;
  command
    .addOption(new Option("--mode <mode>", modes).choices(Object.keys(MODES)).default("healthy"))
    .option("--delay <time>", "wait this long before each answer, such as 50ms")
    .option("--port <port>", "the port, or 0 for a free one", parsePort, 8080)
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .action(serve);
}
