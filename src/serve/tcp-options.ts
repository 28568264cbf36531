import {
  checkFunction,
  checkInteger,
  checkOptions,
  type Duration,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { type Codec, codecOf, type Framing } from "./framing.ts";
import {
  SERVER_OPTIONS,
  type ServerOptions,
  type ServerSettings,
  serverSettings,
} from "./options.ts";
import type { ProxyHeader } from "./proxy-header.ts";

/** One client. Iterating over it gives its messages. */
export interface TcpConnection extends AsyncIterable<Uint8Array<ArrayBuffer>> {
  /** The client's address. Behind a trusted proxy, the one that the proxy named. */
  readonly remoteAddress: string;
  /** The client's port. */
  readonly remotePort: number;
  /** The PROXY header, if there was one. */
  readonly proxy: ProxyHeader | undefined;
  /** Aborts when the connection closes or the server begins to stop. */
  readonly signal: AbortSignal;
  /** The next message, or `undefined` once the client has finished or the server is stopping. */
  read(): Promise<Uint8Array<ArrayBuffer> | undefined>;
  /** Sends bytes as they are. Await it, and a slow client slows you down. */
  write(data: string | Uint8Array): Promise<void>;
  /** Sends one message, with its delimiter or length. */
  send(message: string | Uint8Array): Promise<void>;
  /** Closes the connection, after what was written has gone out. */
  close(): void;
}

/** Options for `tcpServer`. */
export interface TcpServerOptions extends ServerOptions {
  /** Serves one connection. If it throws, the error is logged and the connection is closed. */
  onConnection: (connection: TcpConnection) => unknown;
  /** How bytes divide into messages. Default: `"raw"`. */
  framing?: Framing;
  /** The largest message that is read, without its delimiter or prefix. Default: 65,536. */
  maxMessageBytes?: number;
  /** The most bytes that may queue behind a write that has not gone out. Default: 4,194,304. */
  maxUnsentBytes?: number;
  /** How long a read waits for a whole message. Default: 5 minutes. */
  readTimeout?: Duration;
  /** How long a write may wait for the client. Default: 60 seconds. */
  writeTimeout?: Duration;
}

/** {@linkcode TcpServerOptions}, checked. */
export interface TcpSettings extends ServerSettings, Pick<TcpServerOptions, "onConnection"> {
  codec: Codec;
  maxUnsentBytes: number;
  readMs: number;
  writeMs: number;
}

/** Checks the options and fills in their defaults. */
export function tcpSettings(options: TcpServerOptions): TcpSettings {
  const { framing = "raw", maxMessageBytes = 65_536, maxUnsentBytes = 4_194_304 } = checkOptions(
    "tcpServer",
    options,
    [
      "onConnection",
      "framing",
      "maxMessageBytes",
      "maxUnsentBytes",
      "readTimeout",
      "writeTimeout",
      ...SERVER_OPTIONS,
    ],
  );
  return {
    ...serverSettings(options),
    onConnection: checkFunction("onConnection", options.onConnection),
    codec: codecOf(framing, checkInteger("maxMessageBytes", maxMessageBytes, { min: 1 })),
    maxUnsentBytes: checkInteger("maxUnsentBytes", maxUnsentBytes, { min: 0 }),
    readMs: parsePositiveDuration(options.readTimeout ?? "5m", "readTimeout"),
    writeMs: parsePositiveDuration(options.writeTimeout ?? "60s", "writeTimeout"),
  };
}
