import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { installed, root } from "../../tools/project.ts";

/** The runtime that is running this test. */
export const runtime = "Bun" in globalThis ? "bun" : "deno";

/** A new folder, removed by `using` or `remove()`. */
export function tempFolder() {
  const path = mkdtempSync(join(tmpdir(), "keelson-"));
  const remove = () => rmSync(path, { recursive: true, force: true });
  return { path, remove, [Symbol.dispose]: remove };
}

/** A loopback port that was free a moment ago. */
export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Polls until `probe` gives something truthy, and returns that. Throws count as not yet. */
export async function eventually(probe, what = String(probe), timeoutMs = 60_000) {
  const deadline = Date.now() + timeoutMs;
  let cause;
  do {
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    await new Promise((resolve) => setTimeout(resolve, 20));
  } while (Date.now() < deadline);
  throw new Error(`Gave up waiting for ${what}`, { cause });
}

/** Resolves once something accepts connections on a loopback port. */
export function waitForPort(port) {
  const accepts = () =>
    new Promise((resolve, reject) => {
      const socket = connect(port, "127.0.0.1", () => resolve(socket.destroy()));
      socket.on("error", reject);
    });
  return eventually(accepts, `port ${port}`);
}

function sendSignal(pid, signal) {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}

/** Starts a program and gathers its output. `stop()` and `await using` end it, by its id. */
export function startProcess([command, ...args], { env, input, ...options } = {}) {
  const PATH = dirname(installed("deno")) + delimiter + process.env.PATH;
  const child = spawn(command, args, {
    cwd: root,
    ...options,
    env: { ...process.env, PATH, ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => output[name] += text);
  }
  if (input !== undefined) child.stdin.on("error", () => {}).end(input);
  let ended = false;
  const exited = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => resolve({ code, signal, ...output }));
  }).finally(() => ended = true);

  async function stop(signal = "SIGTERM") {
    // Deno's child.kill() would report the signal in place of the status that the child chose.
    if (!ended && child.exitCode === null && child.signalCode === null) {
      sendSignal(child.pid, signal);
    }
    const lastResort = setTimeout(() => child.kill("SIGKILL"), 20_000);
    return await exited.finally(() => clearTimeout(lastResort));
  }

  /** The first match of `pattern` in the output. */
  async function waitFor(pattern) {
    const match = () => pattern.exec(output.stdout + output.stderr);
    await eventually(() => ended || match()).catch(() => {});
    if (match()) return match();
    await stop("SIGKILL");
    throw new Error(`${command} did not print ${pattern}:\n${output.stdout}${output.stderr}`);
  }

  return { child, output, exited, stop, waitFor, [Symbol.asyncDispose]: () => stop() };
}

/** Runs a program to its end, and gives `{ code, stdout, stderr }`. */
export function runProcess(command, options) {
  return startProcess(command, { input: "", timeout: 110_000, ...options }).exited;
}

/** The command line that runs a script of this checkout on Deno or Bun. */
export function script(path, args = [], on = runtime) {
  const flags = on === "deno" ? ["run", "-A", `--config=${join(root, "deno.json")}`] : ["run"];
  return [installed(on), ...flags, path.startsWith("/") ? path : join(root, path), ...args];
}

/** Runs the `keelson` command to its end, on the runtime under test. */
export function keelson(args, options) {
  return runProcess(script("src/cli/mod.ts", args), options);
}
