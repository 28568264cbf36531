// Loads an app's own files anew for each start, so that no run sees the memory of another.
import modules from "node:module";
import { isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { systemClock } from "../../core/mod.ts";
import type { AnyApp } from "../../internal/mod.ts";
import { actAs, currentActor, setFallback, type Task } from "../environment/actor.ts";
import type { RunClock } from "../environment/clock.ts";
import type { FetchHandler } from "../network/handler.ts";
import type { AppSimulation } from "./types.ts";

export interface LoadedApp {
  handler: FetchHandler;
  routes: AnyApp["routes"];
  simulation: AppSimulation;
}

interface Exported {
  fetch?: unknown;
  routes?: unknown;
  router?: { routes?: unknown };
  start?(): unknown;
}

const OWN_FOLDER = new URL("../../", import.meta.url).href;
/** On Bun the command runs from the build, while the app imports the source. */
const OWN_FOLDERS = [OWN_FOLDER, OWN_FOLDER.replace(/\/dist\/src\/$/, "/src/")];
const MARK = "keelson-start";
const ON_BUN = "Bun" in globalThis;
const SILENCE_MS = 10;
const SILENCES = 5;
let starts = 0;

/** Packages are loaded once: they are large, and seldom hold an app's state. */
function isAppFile(url: string): boolean {
  return url.startsWith("file:") && !url.includes("/node_modules/") &&
    !OWN_FOLDERS.some((folder) => url.startsWith(folder));
}

function marked(url: string, start: string): string {
  const own = new URL(url);
  own.searchParams.set(MARK, start);
  return own.href;
}

function routesOf(value: Exported | undefined): AnyApp["routes"] | undefined {
  return [value?.routes, value?.router?.routes].find(Array.isArray);
}

/**
 * Time stands still while files load. But a module may also wait for simulated time as it starts,
 * which shows as a timer that it has set, and then silence.
 */
async function untilLoaded(loading: Promise<unknown>, task: Task): Promise<void> {
  let loaded = false;
  const ending = loading.catch(() => {}).then(() => loaded = true);
  for (let silences = 0; !loaded && silences < SILENCES;) {
    const before = task.timersSet;
    await Promise.race([ending, actAs(null, () => systemClock.sleep(SILENCE_MS))]);
    silences = before > 0 && before === task.timersSet ? silences + 1 : 0;
  }
}

export class Loader {
  readonly #url: URL;
  readonly #hooks: { deregister(): void } | undefined;
  readonly #cache: Record<string, unknown>;
  readonly #loadedBefore: Set<string>;

  constructor(url: URL) {
    this.#url = url;
    this.#cache = ON_BUN ? modules.createRequire(url).cache : {};
    this.#loadedBefore = new Set(Object.keys(this.#cache));
    // A module's mark passes to those that it imports.
    this.#hooks = ON_BUN ? undefined : modules.registerHooks?.({
      resolve(specifier, context, next) {
        const resolved = next(specifier, context);
        const start = URL.parse(context.parentURL ?? "")?.searchParams.get(MARK);
        if (!start || !isAppFile(resolved.url)) return resolved;
        return { ...resolved, url: marked(resolved.url, start) };
      },
    });
  }

  /** Evaluates the module as the calling node, and starts its app after `prepare`. */
  async load(prepare: (simulation: AppSimulation) => void): Promise<LoadedApp> {
    const actor = currentActor()!;
    const clock = actor.scene.clock as RunClock;
    if (ON_BUN) setFallback(actor);
    const loading = this.#import();
    clock.holdStill(untilLoaded(loading, actor.task));
    const exported = await loading;
    // Runtimes differ in how far the module's own work gets before the import resolves.
    await clock.sleep(0);
    const simulation: AppSimulation = exported.simulation ?? {};
    prepare(simulation);

    const candidates = [exported.default, exported.app, ...Object.values(exported)];
    const main = (exported.default ?? exported.app) as Exported | (() => Promise<Exported>);
    const made = typeof main === "function" ? await main() : main;
    const described = [made, ...candidates as Exported[]].find(routesOf);
    if (!described) {
      throw new TypeError(
        `${fileURLToPath(this.#url)} must export a hono app, an App or a function that makes ` +
          "one, as its default or as `app`",
      );
    }
    await described.start?.();
    const handler = (typeof made?.fetch === "function" ? made : described) as FetchHandler;
    return { handler, routes: routesOf(described)!, simulation };
  }

  close(): void {
    this.#hooks?.deregister();
  }

  #import(): Promise<Record<string, unknown>> {
    if (!ON_BUN) return import(marked(this.#url.href, String(++starts)));
    for (const path of Object.keys(this.#cache)) {
      if (this.#loadedBefore.has(path) || !isAbsolute(path) || path.includes("node_modules")) {
        continue;
      }
      if (isAppFile(pathToFileURL(path).href)) delete this.#cache[path];
    }
    return import(fileURLToPath(this.#url));
  }
}
