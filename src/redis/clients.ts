/** The part of an `ioredis` client or cluster that Keelson uses. */
export interface RedisClient {
  /** The client's own settings. */
  readonly options?: { readonly keyPrefix?: string };
  /** Whether it talks to a Redis Cluster. */
  readonly isCluster?: boolean;
  /** Sends one command. */
  call(command: string, args: (string | number)[]): Promise<unknown>;
  /** Closes the connection. */
  disconnect(): void;
}

/** A client, pool, cluster or sentinel of node-redis, the package `redis`, connected or not. */
export interface NodeRedisClient {
  /** Whether it has been connected. */
  readonly isOpen: boolean;
  /** Connects. */
  connect(): Promise<unknown>;
  /** Sends one command. */
  sendCommand(...args: never[]): Promise<unknown>;
}

/** Bun's `RedisClient`. */
export interface BunRedisClient {
  /** Sends one command. */
  send(command: string, args: string[]): Promise<unknown>;
  /** Closes the connection. */
  close(): void;
}

/** A client of any of the three kinds. */
export type AnyRedisClient = RedisClient | NodeRedisClient | BunRedisClient;

/** Sends one command. */
export type Call = (command: string, args: (string | number)[]) => Promise<unknown>;

/** A client of any kind, behind one interface. */
export interface Client {
  /** What the client puts before keys by itself, though not before patterns. */
  keyPrefix: string;
  call: Call;
  /** On a cluster, a way to call each node that holds keys, always in the same order. */
  masters?(): Promise<Call[]>;
  close(): void;
}

interface NodeRedis extends NodeRedisClient {
  readonly _keyPrefix?: unknown;
  readonly masters?: { address: string }[];
  readonly getMasterNode?: unknown;
  sendCommand(...args: unknown[]): Promise<unknown>;
  nodeClient(node: unknown): Promise<NodeRedis>;
  destroy?(): unknown;
  disconnect(): unknown;
}

const connecting = new WeakMap<NodeRedis, Promise<unknown>>();

/** Which arguments are keys, among the commands that this module sends. */
function isKey(command: string, at: number): boolean {
  if (command === "DEL" || command === "MGET") return true;
  return command !== "SCAN" && at === (command === "EVAL" ? 2 : 0);
}

function fromIoredis(client: RedisClient & { nodes?(role: "master"): RedisClient[] }): Client {
  const callOn = (node: RedisClient): Call => (command, args) => node.call(command, args);
  async function masters(): Promise<Call[]> {
    // Before its first reply, a cluster knows only the nodes that it was given.
    await client.call("PING", []);
    const address = ({ options }: RedisClient): string => JSON.stringify(options, ["host", "port"]);
    return client.nodes!("master").sort((a, b) => address(a) < address(b) ? -1 : 1).map(callOn);
  }
  return {
    keyPrefix: client.options?.keyPrefix ?? "",
    call: callOn(client),
    masters: client.isCluster ? masters : undefined,
    close: () => client.disconnect(),
  };
}

function fromNodeRedis(client: NodeRedis): Client {
  // Its raw commands go without the prefix that its other methods add.
  const keyPrefix = String(client._keyPrefix ?? "");
  const isCluster = typeof client.nodeClient === "function";
  /** Connects it once. A client that has been closed since stays closed. */
  function ready(): Promise<unknown> {
    if (connecting.has(client)) return connecting.get(client)!;
    const opening = client.isOpen ? Promise.resolve() : client.connect();
    connecting.set(client, opening);
    opening.catch(() => connecting.delete(client));
    return opening;
  }
  async function call(command: string, args: (string | number)[]): Promise<unknown> {
    await ready();
    const texts = args.map((arg, at) => isKey(command, at) ? keyPrefix + arg : String(arg));
    const key = texts.find((_, at) => isKey(command, at));
    const route = isCluster ? [key, false] : client.getMasterNode ? [false] : [];
    return await client.sendCommand(...route, [command, ...texts]);
  }
  async function masters(): Promise<Call[]> {
    await ready();
    const nodes = await Promise.all(
      client.masters!.toSorted((a, b) => a.address < b.address ? -1 : 1).map((node) =>
        client.nodeClient(node)
      ),
    );
    return nodes.map((node) => (command, args) => node.sendCommand([command, ...args.map(String)]));
  }
  const close = (): unknown => client.isOpen && (client.destroy ?? client.disconnect).call(client);
  return { keyPrefix, call, masters: isCluster ? masters : undefined, close };
}

/** Gives `undefined` for what is not a Redis client. */
export function adapt(client: AnyRedisClient): Client | undefined {
  const has = (name: string): boolean =>
    typeof (client as unknown as Record<string, unknown>)?.[name] === "function";
  if (has("call")) return fromIoredis(client as RedisClient);
  if (has("sendCommand")) return fromNodeRedis(client as NodeRedis);
  if (!has("send") || !has("close")) return undefined;
  const bun = client as BunRedisClient;
  return {
    keyPrefix: "",
    call: (command, args) => bun.send(command, args.map(String)),
    close: () => bun.close(),
  };
}

/** Sends a command about many keys. A cluster takes one only if they all hash to one slot. */
export function callForKeys(
  client: Client,
  command: "DEL" | "MGET",
  keys: string[],
): Promise<unknown[]> {
  const groups = client.masters ? keys.map((key) => [key]) : keys.length > 0 ? [keys] : [];
  return Promise.all(groups.map((group) => client.call(command, group))).then((all) => all.flat());
}
