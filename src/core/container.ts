import { checkOptions, checkText, describeValue } from "../internal/mod.ts";
import { KeelsonError, messageOf, NotFoundError } from "./errors.ts";
import { type Logger, silentLogger } from "./logger.ts";

/** Something with a lifetime: a server, a pool, a worker. Either method may be left out. */
export interface Resource {
  /** Opens it. */
  start?(): unknown;
  /** Closes it. Without one, its `Symbol.asyncDispose` or `Symbol.dispose` is called. */
  stop?(): unknown;
}

/** Options for {@linkcode Container}. */
export interface ContainerOptions {
  /** Told of each start and stop. Default: silent. */
  logger?: Logger;
}

function stopResource(resource: Resource & Partial<AsyncDisposable & Disposable>): unknown {
  return (resource.stop ?? resource[Symbol.asyncDispose] ?? resource[Symbol.dispose])?.call(
    resource,
  );
}

/**
 * Starts resources in the order they were added, and stops them in reverse.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Container } from "@keelson/kit/core";
 *
 * const stopped: string[] = [];
 * const container = new Container()
 *   .add("db", { stop: () => stopped.push("db") })
 *   .add("server", { stop: () => stopped.push("server") });
 * await container.start();
 * await container.stop();
 * assert.deepEqual(stopped, ["server", "db"]);
 * ```
 */
export class Container<Resources = Record<never, never>> implements Resource, AsyncDisposable {
  readonly #resources = new Map<string, Resource>();
  readonly #started: string[] = [];
  readonly #logger: Logger;
  #turn: Promise<unknown> = Promise.resolve();

  /** Makes an empty container. */
  constructor(options: ContainerOptions = {}) {
    this.#logger = checkOptions("Container", options, ["logger"]).logger ?? silentLogger;
  }

  /** The names of the resources, in starting order. */
  get names(): string[] {
    return [...this.#resources.keys()];
  }

  /** Adds a resource under a new name. One added later than `start()` waits for the next call. */
  add<Name extends string, Added extends object>(
    name: Name,
    resource: Added,
  ): Container<Resources & Record<Name, Added>> {
    if (this.#resources.has(checkText("name", name))) {
      throw new TypeError(`The container already has a resource named ${describeValue(name)}`);
    }
    if (Object(resource) !== resource) {
      throw new TypeError(
        `Resource ${describeValue(name)} must be an object, got ${typeof resource}`,
      );
    }
    this.#resources.set(name, resource);
    return this as Container<Resources & Record<Name, Added>>;
  }

  /** Whether a resource has this name. */
  has(name: string): boolean {
    return this.#resources.has(name);
  }

  /** The resource with this name. Throws a {@linkcode NotFoundError} if there is none. */
  get<Name extends string>(name: Name): Name extends keyof Resources ? Resources[Name] : Resource {
    const resource = this.#resources.get(name);
    if (!resource) {
      throw new NotFoundError(`The container has no resource named ${describeValue(name)}`);
    }
    return resource as Name extends keyof Resources ? Resources[Name] : Resource;
  }

  /**
   * Starts whatever is not running. If one fails, it stops all that had started and rejects with
   * the code `START_FAILED`.
   */
  start(): Promise<void> {
    return this.#inTurn(async () => {
      for (const [name, resource] of this.#resources) {
        if (this.#started.includes(name)) continue;
        try {
          await resource.start?.();
        } catch (cause) {
          const problems = [`Could not start ${name}: ${messageOf(cause)}`];
          await this.#stopStarted().catch((error) => problems.push(messageOf(error)));
          throw new KeelsonError("START_FAILED", problems.join("; "), { cause });
        }
        this.#started.push(name);
        this.#logger.info("started", { resource: name });
      }
    });
  }

  /**
   * Stops everything that started, even when some fail. It then rejects with the code
   * `STOP_FAILED`, and an `AggregateError` of the failures as its cause.
   */
  stop(): Promise<void> {
    return this.#inTurn(() => this.#stopStarted());
  }

  /** The same as {@linkcode Container.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  /** A signal can ask for a stop while the start is still under way, so the two take turns. */
  #inTurn(work: () => Promise<void>): Promise<void> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  async #stopStarted(): Promise<void> {
    const errors: unknown[] = [];
    const problems: string[] = [];
    for (const name of this.#started.splice(0).reverse()) {
      try {
        await stopResource(this.#resources.get(name)!);
        this.#logger.info("stopped", { resource: name });
      } catch (error) {
        errors.push(error);
        problems.push(`Could not stop ${name}: ${messageOf(error)}`);
      }
    }
    if (errors.length === 0) return;
    throw new KeelsonError("STOP_FAILED", problems.join("; "), {
      cause: new AggregateError(errors),
    });
  }
}
