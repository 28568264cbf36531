import { messageOf } from "../../core/mod.ts";
import {
  checkFunction,
  checkOptions,
  decodeText,
  printable,
  splitLines,
} from "../../internal/mod.ts";
import { hider, isSecretName } from "../report/secrets.ts";
import type { HeaderList, Transport } from "./transport.ts";

/** Options for {@linkcode transcribed}. */
export interface TranscribedOptions {
  /** Given each request with its reply, as text. */
  write: (text: string) => unknown;
  /** Values to mask. Those of headers such as `Authorization` always are. */
  secrets?: readonly string[];
}

const MAX_SHOWN_CHARACTERS = 2000;

/** Keeps the scheme of an authorization, and the names and attributes of cookies. */
function maskHeader(name: string, value: string): string {
  if (name === "cookie") return value.replace(/=[^;]*/g, "=***");
  if (name === "set-cookie") return value.replace(/=[^;]*/, "=***");
  if (!isSecretName(name) || value === "") return value;
  return `${/^\w+ /.exec(value)?.[0] ?? ""}***`;
}

function bodyLines(body: Uint8Array | undefined, hide: (text: string) => string): string[] {
  if (!body?.length) return [];
  const text = hide(decodeText(body));
  if (text.includes("\0")) return ["", `(${body.length} bytes that are not text)`];
  const lines = splitLines(text.slice(0, MAX_SHOWN_CHARACTERS).trimEnd());
  return [
    "",
    ...lines,
    ...text.length > MAX_SHOWN_CHARACTERS ? [`(${body.length} bytes in all)`] : [],
  ];
}

/** `transport`, writing down both sides of each exchange. It is for dry runs, and is slow. */
export function transcribed(transport: Transport, options: TranscribedOptions): Transport {
  const { write, secrets = [] } = checkOptions("transcribed", options, ["write", "secrets"]);
  checkFunction("write", write);
  const hide = hider(secrets);
  const side = (
    mark: string,
    first: string,
    headers: HeaderList = [],
    body?: Uint8Array,
  ): string => {
    const head = [first, ...headers.map(([name, value]) => `${name}: ${maskHeader(name, value)}`)];
    return [...head.map(hide), ...bodyLines(body, hide)]
      .map((line) => `${mark} ${printable(line.replaceAll("\t", "  "))}`.trimEnd()).join("\n");
  };
  return {
    kind: transport.kind,
    caveat: (request) => transport.caveat?.(request),
    prepare(request) {
      const { method, origin, path, headers, body } = request;
      const send = transport.prepare({ ...request, keep: "body" });
      return async (signal, meter) => {
        const sent = side(">", `${method} ${origin}${path}`, headers, body);
        const reply = await send(signal, meter).catch(async (error) => {
          await write(`${sent}\n\n${side("!", messageOf(error))}\n`);
          throw error;
        });
        await write(`${sent}\n\n${side("<", `${reply.status}`, reply.headers, reply.body)}\n`);
        return reply;
      };
    },
  };
}
