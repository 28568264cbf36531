// Where modules meet a simulation, without importing it. Outside a run each is a plain call.

/** The run of a `Simulation` that the calling code is part of. */
export interface ActiveSimulation {
  /** Does `work` as one atomic call, at a moment that the seed chooses. It may be made to fail. */
  call<Value>(
    kind: "store" | "queue",
    name: string,
    details: unknown,
    work: () => Promise<Value>,
  ): Promise<Value>;
  /** Takes a connection from a SQL driver. Each of its statements is such a call. */
  connect<Connection>(
    driver: { connect(dedicated: boolean): Promise<Connection> },
    dedicated: boolean,
  ): Promise<Connection>;
  /** Opens the run's stand-in for a database, by calling `open` with other options. */
  openDatabase<Options extends object, Opened>(
    options: Options,
    open: (options: Options) => Promise<Opened>,
  ): Promise<Opened>;
  /** Makes the time and the random numbers of a `node:sqlite` database those of the run. */
  adoptSqlite(database: object): void;
  /** Calls `release` when the caller's node crashes or its run ends, as for a lost connection. */
  onCrash(release: () => unknown): void;
  /** Bytes that the seed decides, until the run has ended. */
  randomBytes(length: number): Uint8Array<ArrayBuffer> | undefined;
  /** A version 4 UUID that the seed decides, until the run has ended. */
  randomUuid(): string | undefined;
  /** Does real work outside the run. It takes no simulated time, and ends in a fixed order. */
  compute<Value>(work: () => Promise<Value>): Promise<Value>;
}

/** Registered, because the command and the application may load two copies of the package. */
export const SIMULATION_FINDER: unique symbol = /* @__PURE__ */ Symbol.for("keelson.simulation");

type Finder = { [SIMULATION_FINDER]?: () => ActiveSimulation | undefined };

/** The run that the caller is part of. Code that merely runs beside one gets `undefined`. */
export function activeSimulation(): ActiveSimulation | undefined {
  return (globalThis as Finder)[SIMULATION_FINDER]?.();
}

/** A call to a store or a queue: in a simulation, a place where steps interleave and nodes crash. */
export function schedulingPoint<Value>(
  kind: "store" | "queue",
  name: string,
  details: unknown,
  work: () => Promise<Value>,
): Promise<Value> {
  return activeSimulation()?.call(kind, name, details, work) ?? work();
}

/** Long work that yields to the event loop, such as a password hash. It takes no simulated time. */
export function realWork<Value>(work: () => Promise<Value>): Promise<Value> {
  return activeSimulation()?.compute(work) ?? work();
}

/** Bytes from `crypto`. Inside a simulated run, and only there, the seed decides them. */
export function secureBytes(length: number): Uint8Array<ArrayBuffer> {
  return activeSimulation()?.randomBytes(length) ?? crypto.getRandomValues(new Uint8Array(length));
}

/** `crypto.randomUUID()`. Inside a simulated run, and only there, the seed decides it. */
export function secureUuid(): string {
  return activeSimulation()?.randomUuid() ?? crypto.randomUUID();
}
