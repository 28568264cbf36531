import { closeSync, openSync } from "node:fs";
import { isIP } from "node:net";
import { devNull } from "node:os";
import { checkServerIdentity, type ConnectionOptions, createSecureContext } from "node:tls";
import { hasCode, messageOf } from "../../core/mod.ts";
import { checkBoolean, checkText, describeValue } from "../../internal/mod.ts";
import { entriesOf } from "../http/target.ts";

/** How to reach a server, and whom to trust. */
export interface DialOptions {
  /** The certificates to trust, in PEM, in place of the system's. */
  ca?: string;
  /** Accepts any certificate. Default: false. */
  insecure?: boolean;
  /** A client certificate, in PEM. */
  cert?: string;
  /** Its private key, in PEM. Default: the key in `cert`. */
  key?: string;
  /** IP addresses to use for a `host` or a `host:port`. TLS and `Host` keep the name. */
  resolve?: Record<string, string>;
}

/** Where to connect. */
export interface Endpoint {
  host: string;
  port: number;
  tls?: ConnectionOptions;
}

export const DIAL_KEYS = ["ca", "insecure", "cert", "key", "resolve"] as const;
/** A look-up holds descriptors for a moment, so it fails a little short of the limit. */
const SPARE_DESCRIPTORS = 24;
const HINTS: [code: RegExp, hint: string][] = [
  [/SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/, "trust it with --ca, or use --insecure"],
  [/WRONG_VERSION_NUMBER/, "this port does not speak TLS: try http://"],
  [/NO_APPLICATION_PROTOCOL/, "the server speaks another version of HTTP: see --http2"],
  [/CERTIFICATE_REQUIRED/, "the server wants a client certificate: give --cert and --key"],
];

function checkPem(name: string, text: string | undefined, label: RegExp, what: string): void {
  if (text === undefined || (typeof text === "string" && label.test(text))) return;
  throw new TypeError(`${name} must be ${what} in PEM`);
}

function checkTls({ ca, insecure = false, cert, key = cert }: DialOptions): ConnectionOptions {
  checkPem("ca", ca, /-----BEGIN CERTIFICATE-----/, "certificates");
  checkPem("cert", cert, /-----BEGIN CERTIFICATE-----/, "a certificate");
  checkPem(
    "key",
    key,
    /-----BEGIN (?!ENCRYPTED)[A-Z ]*PRIVATE KEY-----/,
    "a private key with no passphrase",
  );
  if (key !== undefined && cert === undefined) throw new TypeError("key needs cert");
  try {
    if (cert !== undefined) createSecureContext({ cert, key });
  } catch (cause) {
    throw new TypeError(`cert and key cannot be used: ${messageOf(cause)}`, { cause });
  }
  // Unless asked, verification is left as the runtime has it set.
  return { ca, cert, key, ...checkBoolean("insecure", insecure) && { rejectUnauthorized: false } };
}

function unbracket(host: string): string {
  return host.replace(/^\[|\]$/g, "");
}

/** Checks the options, and gives a function from an origin to its endpoint. */
export function dialer(options: DialOptions): (origin: string) => Endpoint {
  const tls = checkTls(options);
  const addresses = new Map(
    entriesOf("resolve", options.resolve ?? {}).map(([name, given]) => {
      const address = unbracket(checkText(`resolve.${name}`, given));
      if (isIP(address)) return [name.toLowerCase(), address];
      throw new TypeError(`resolve.${name} must be an IP address, got ${describeValue(given)}`);
    }),
  );
  return (origin) => {
    const url = new URL(origin);
    const [name, secure] = [unbracket(url.hostname), url.protocol === "https:"];
    const port = Number(url.port || (secure ? 443 : 80));
    const host = addresses.get(`${name}:${port}`) ?? addresses.get(name) ?? name;
    if (!secure) return { host, port };
    if (!isIP(name)) return { host, port, tls: { ...tls, servername: name } };
    const identity: ConnectionOptions = {
      checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
    };
    return { host, port, tls: { ...tls, ...host !== name && identity } };
  };
}

function lacksDescriptors(): boolean {
  const opened: number[] = [];
  try {
    while (opened.length < SPARE_DESCRIPTORS) opened.push(openSync(devNull, "r"));
    return false;
  } catch (error) {
    return hasCode(error, "EMFILE") || hasCode(error, "ENFILE");
  } finally {
    for (const descriptor of opened) closeSync(descriptor);
  }
}

/** Finds the real reason for a socket's error, or adds what to do about it. */
export function explainSocketError(given: unknown): unknown {
  // A name with several addresses fails with one error for each, and no message of its own.
  const errors: unknown[] = given instanceof AggregateError ? given.errors : [given];
  const error = errors.find((error) => hasCode(error, "EMFILE")) ?? errors.at(-1);
  const code = `${(error as { code?: unknown } | undefined)?.code}`;
  // Without a descriptor for the hosts file, the resolver says that the name does not exist.
  if (/^(ENOTFOUND|EAI_\w+|EBUSY)$/.test(code) && lacksDescriptors()) {
    return Object.assign(new Error("No file descriptor is left"), { code: "EMFILE" });
  }
  const hint = HINTS.find(([pattern]) => pattern.test(code))?.[1];
  if (hint === undefined) return error;
  return Object.assign(new Error(`TLS failed with ${code}; ${hint}`), { code });
}
