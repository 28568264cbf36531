// What the entry files read from the environment: PORT, BLOCKLIST and TRUSTED_PROXIES.
import { readFileSync } from "node:fs";
import process from "node:process";
import { CidrSet, parseList } from "@keelson/kit/cidr";
import { messageOf } from "@keelson/kit/core";
import { clientAddress } from "@keelson/kit/ipguard";

export interface Environment {
  port: number;
  blacklist: CidrSet;
  trustedProxies: string[] | undefined;
}

function readList(path: string): CidrSet {
  const { entries, problems } = parseList(readFileSync(path));
  // To start unguarded would be worse than not to start.
  if (entries.length === 0) throw new Error(`${path}: ${problems.at(-1)!.message}`);
  for (const { line, message } of problems) console.error(`${path}:${line}: ${message}`);
  console.log(`Loaded ${entries.length} entries from ${path}`);
  return new CidrSet(entries);
}

/** The value of one variable, or the end of the process with a message that names it. */
export function read<Value>(name: string, parse: (text: string) => Value): Value | undefined {
  const text = process.env[name]?.trim();
  try {
    return text ? parse(text) : undefined;
  } catch (error) {
    console.error(`${name}: ${messageOf(error)}`);
    process.exit(1);
  }
}

function readPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 65_536) return Number(text);
  throw new Error(`${text} is not a port`);
}

function readProxies(text: string): string[] {
  const proxies = text.split(/[\s,]+/).filter(Boolean);
  clientAddress({ trustedProxies: proxies });
  return proxies;
}

export function readEnvironment(): Environment {
  return {
    port: read("PORT", readPort) ?? 8000,
    blacklist: read("BLOCKLIST", readList) ?? new CidrSet(),
    trustedProxies: read("TRUSTED_PROXIES", readProxies),
  };
}

export function printWelcome(port: number): void {
  const url = `http://127.0.0.1:${port}`;
  const post = (path: string, body: object): string =>
    `curl -i ${url}${path} -H 'content-type: application/json' -d '${JSON.stringify(body)}'`;
  console.log(`The orders service is on ${url}. Try:

  curl -i ${url}/health
  ${post("/orders/1", { customerType: "PJ", amount: 25000 })}
  ${post("/login", { user: "demo", password: "open-sesame" })}

Five wrong passwords ban you for an hour, or until the service restarts.`);
}
