// The messages of PostgreSQL's protocol that `pg` has no method for.
import { ignore } from "../../driver.ts";

/** What `pg`'s pools, clients and connections have of an event emitter. */
export interface Emitter {
  on(event: string, listener: (value: never) => void): unknown;
  off(event: string, listener: (value: never) => void): unknown;
}

/** The socket and the parser inside a client. */
export interface Wire extends Emitter {
  stream: { destroy(): void };
  sslNegotiation?: string;
  connect(port: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processId: number, secretKey: number): void;
  parse(statement: { text: string }): void;
  describe(target: { type: "S" }): void;
  sync(): void;
}

/** What these messages need of a client. The native one has no `connection`. */
export interface WiredClient {
  host: string;
  port: number;
  ssl: unknown;
  processID: number;
  secretKey: number;
  connection?: Wire;
  query(config: object): unknown;
}

/** The types that the server expects for a statement's placeholders. */
export function parameterTypes(client: WiredClient, text: string): Promise<number[]> {
  const wire = client.connection;
  if (!wire) return Promise.resolve([]);
  return new Promise((resolve, reject) => {
    let types: number[] = [];
    const hear = (message: { dataTypeIDs: number[] }): unknown => types = message.dataTypeIDs;
    const request = {
      text,
      submit(): void {
        wire.on("parameterDescription", hear);
        wire.parse({ text });
        wire.describe({ type: "S" });
        wire.sync();
      },
      // The client replaces this one if it has a timeout of its own to clear.
      callback(error?: unknown): void {
        wire.off("parameterDescription", hear);
        if (error) reject(error);
        else resolve(types);
      },
      handleRowDescription: ignore,
      handleError: (error: unknown): void => request.callback(error),
      handleReadyForQuery: (): void => request.callback(),
    };
    client.query(request);
  });
}

/** Sends a cancel request, which a pooler passes on to whichever server has the statement. */
export function requestCancel(client: WiredClient, signal: AbortSignal): Promise<void> {
  const { host, port, ssl, processID, secretKey, connection } = client;
  const { sslNegotiation } = connection!;
  const Twin = connection!.constructor as new (options: object) => Wire;
  const wire = new Twin({ ssl, sslNegotiation });
  const close = (): void => wire.stream.destroy();
  signal.addEventListener("abort", close);
  return new Promise<void>((resolve, reject) => {
    const send = (): void => wire.cancel(processID, secretKey);
    wire.on("connect", ssl ? () => sslNegotiation === "direct" || wire.requestSsl() : send);
    wire.on("sslconnect", send);
    wire.on("error", reject);
    // The other side hangs up once it has acted.
    wire.on("end", resolve);
    if (host.startsWith("/")) wire.connect(`${host}/.s.PGSQL.${port}`);
    else wire.connect(port, host);
  }).finally(() => (signal.removeEventListener("abort", close), close()));
}
