import type { IpAddress } from "../cidr/mod.ts";
import type { AnyContext } from "../internal/mod.ts";
import type { Guard } from "./guard.ts";
import { requestIdentity } from "./peer.ts";
import type { ConnectionDetails } from "./types.ts";

/** The client of a request that `ipguard` let in. */
export interface GuardedClient {
  /** Its address in the canonical spelling. It is unknown only in a dry run, or from a service binding. */
  readonly address: string | undefined;
  /** Counts this request as a failure, once however often it is called. Name the account tried. */
  recordFailure(account?: string): void;
  /** Forgets the client's failures for `account`, or all of them. Its bans stay. */
  forgive(account?: string): void;
}

export const VISIT = "keelson.ipguard";

export const OTHER_WORKER: GuardedClient = { address: undefined, recordFailure() {}, forgive() {} };

/** The guards that have counted each request, which may pass the same one twice. */
const counted = new WeakMap<object, Guard[]>();

export class Visit implements GuardedClient {
  readonly #guard: Guard;
  readonly #context: AnyContext;
  readonly #address: IpAddress | undefined;
  readonly #details: ConnectionDetails | undefined;

  /** Without `details` the address is a proxy's own, and failures are not its fault. */
  constructor(guard: Guard, c: AnyContext, address?: IpAddress, details?: ConnectionDetails) {
    this.#guard = guard;
    this.#context = c;
    this.#address = address;
    this.#details = details;
  }

  get address(): string | undefined {
    return this.#address?.toString();
  }

  recordFailure(account?: string): void {
    const request = requestIdentity(this.#context);
    const guards = counted.get(request) ?? [];
    if (!this.#details || guards.includes(this.#guard)) return;
    counted.set(request, [...guards, this.#guard]);
    this.#guard.recordFailure(this.#address, { ...this.#details, account });
  }

  forgive(account?: string): void {
    this.#guard.forgive(this.#address, account);
  }
}

/** The client that the innermost `ipguard` let in. Throws if none ran before. */
export function currentClient(c: AnyContext): GuardedClient {
  const visit: GuardedClient | undefined = c.get(VISIT);
  if (visit) return visit;
  throw new TypeError("currentClient needs the ipguard middleware to run before it");
}
