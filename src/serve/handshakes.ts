// What is read from a socket before the application gets it.
import { Buffer } from "node:buffer";
import type { Socket } from "node:net";
import { type SecureContext, TLSSocket } from "node:tls";
import { type Clock, TimeoutError } from "../core/mod.ts";
import { parseProxyHeader, type ProxyHeader } from "./proxy-header.ts";

/** Runs `work`, and destroys the socket if it takes too long, which must make `work` settle. */
export async function beforeDeadline<Value>(
  socket: Socket,
  clock: Clock,
  limitMs: number,
  work: () => Promise<Value>,
): Promise<Value> {
  let late = false;
  const timer = clock.after(limitMs, () => {
    late = true;
    socket.destroy();
  });
  try {
    return await work();
  } catch (cause) {
    throw late ? new TimeoutError(`It did not arrive within ${limitMs} ms`, { cause }) : cause;
  } finally {
    timer.cancel();
  }
}

/** Reads a PROXY header and puts back what follows it. Gives nothing if nothing at all was sent. */
export function readProxyHeader(socket: Socket): Promise<ProxyHeader | undefined> {
  return new Promise((resolve, reject) => {
    let chunks: Buffer[] = [];
    let received = 0;
    let needs = 1;

    // All in the event, since the socket could end before a promise's callback put the rest back.
    function onData(chunk: Buffer): void {
      chunks.push(chunk);
      if ((received += chunk.length) < needs) return;
      const bytes = Buffer.concat(chunks);
      chunks = [bytes];
      try {
        const parsed = parseProxyHeader(bytes);
        if ("needs" in parsed) return void (needs = parsed.needs);
        stopReading();
        if (received > parsed.size) socket.unshift(bytes.subarray(parsed.size));
        resolve(parsed.header);
      } catch (error) {
        stopReading();
        reject(error);
      }
    }
    function onEnd(): void {
      stopReading();
      if (received === 0 && socket.readableEnded) resolve(undefined);
      else reject(new SyntaxError("The connection ended before its PROXY header did"));
    }
    function stopReading(): void {
      socket.pause().off("data", onData).off("end", onEnd).off("close", onEnd);
    }
    socket.on("data", onData).on("end", onEnd).on("close", onEnd).resume();
  });
}

/** Does the server's half of a TLS handshake. */
export function secure(socket: Socket, secureContext: SecureContext): Promise<TLSSocket> {
  return new Promise((resolve, reject) => {
    const secured = new TLSSocket(socket, { isServer: true, secureContext });
    const ended = (): void => reject(new Error("The connection ended during the TLS handshake"));
    secured.on("secure", () => resolve(secured)).on("error", reject);
    secured.once("end", ended).once("close", ended);
    socket.once("end", ended).once("close", () => {
      ended();
      secured.destroy();
    });
  });
}

/** Whether the peer sends anything before it leaves. What it sent is left to be read. */
export function sendsAnything(socket: Socket): Promise<boolean> {
  return new Promise((resolve) => {
    if (socket.destroyed || socket.readableEnded) return resolve(false);
    const ended = (): void => settle(undefined);
    function settle(chunk: Buffer | undefined): void {
      socket.pause().off("data", settle).off("end", ended).off("close", ended);
      if (chunk) socket.unshift(chunk);
      resolve(chunk !== undefined);
    }
    socket.on("data", settle).on("end", ended).on("close", ended).resume();
  });
}
