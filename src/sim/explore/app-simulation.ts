// The Simulation that is made from an app's routes.
import { messageOf } from "../../core/mod.ts";
import { checkFunction, checkOptions, describeValue } from "../../internal/mod.ts";
import { currentActor } from "../environment/actor.ts";
import type { Environment } from "../environment/environment.ts";
import { UnexplainedError } from "../environment/uncaught.ts";
import type { SimulatedNode } from "../environment/node-types.ts";
import { toServer } from "../network/handler.ts";
import { assertionFailed, isFalsy } from "../run/ledger.ts";
import type { SimulationContext } from "../run/options.ts";
import { Simulation } from "../run/simulation.ts";
import { ViolationError } from "../run/violation.ts";
import { Client, HOST } from "./client.ts";
import type { LoadedApp, Loader } from "./loader.ts";
import { describeRoutes, type Route } from "./routes.ts";
import type { Schemas } from "./schemas.ts";
import type { AppSimulation, AppTools } from "./types.ts";
import { HANG_MS, type OnReply, thrownIn, Visitor } from "./visit.ts";

/** What one start of the app shows. */
export interface Survey {
  routes: Route[];
  schemas: Schemas;
  /** Whether it has a database, and so anything to keep through a crash. */
  durable: boolean;
}

export interface Plan {
  steps: number;
  maxConcurrency: number;
  faults: boolean;
  overlooks: Environment["overlooks"];
  onReply: OnReply;
  onEnd(environment: Environment, node: SimulatedNode): void;
}

interface Started {
  node: SimulatedNode;
  app: LoadedApp;
  tools: AppTools;
  client: Client;
}

const HOST_LINK = { latency: 5, jitter: 20, timeout: "10s" };
const HOST_FAULTS = { dropRate: 0.03, lostReplyRate: 0.03 };
const STORAGE_FAULTS = { errorRate: 0.003, lostReplyRate: 0.003 };
const CRASH_RATE = 0.003;
const RECOVERY = "1m";
const MAX_SHRINK_RUNS = 300;

const environment = (): Environment => currentActor()!.scene as Environment;

function checkExport(given: AppSimulation): AppSimulation {
  const known = ["credentials", "hosts", "invariants", "finish", "env", "skip"] as const;
  const { invariants = {}, finish = () => {} } = checkOptions(
    "The export `simulation`",
    given,
    known,
  );
  for (const [name, check] of Object.entries({ ...invariants, finish })) checkFunction(name, check);
  return given;
}

/** The export of the first start is the run's: its stand-ins must outlast the app's crashes. */
async function start(loader: Loader, sim: SimulationContext, crashRate: number): Promise<Started> {
  let first: LoadedApp | undefined;
  const node = await sim.node(HOST, async () => {
    const app = await loader.load((simulation) => {
      const { hosts = {} } = checkExport(simulation);
      for (const [host, handler] of Object.entries(first ? {} : hosts)) {
        sim.network.route(host, handler, HOST_LINK);
      }
    });
    first ??= app;
    const { handle } = toServer(app.handler, undefined);
    // Added to the env itself, which is how an app's error is traced to its request.
    return (request, env, context) =>
      handle(request, Object.assign(env, app.simulation.env), context);
  }, { crashRate, downtime: 20, latency: 1, jitter: 4, timeout: 2 * HANG_MS });

  const client = new Client(sim);
  const tools = { fetch: client.fetch, sim };
  const { credentials } = first!.simulation;
  client.useCredentials(
    typeof credentials === "function" ? await credentials(tools) ?? undefined : credentials,
  );
  return { node, app: first!, tools, client };
}

/** Starts the app once, to learn its routes. */
export async function survey(loader: Loader): Promise<Survey> {
  let found!: Survey;
  const probe = new Simulation({
    globals: true,
    linger: 0,
    steps: 1,
    operations: { nothing(): void {} },
    async setup(sim): Promise<void> {
      const { app } = await start(loader, sim, 0);
      const { routes, schemas } = describeRoutes(app.routes);
      const skipped = (app.simulation.skip ?? []).map((name) => name.replace(/:(\w+)/g, "{$1}"));
      const unknown = skipped.find((name) => !routes.some((route) => route.name === name));
      if (unknown) throw new RangeError(`skip has ${describeValue(unknown)}, which is no route`);
      const kept = routes.filter(({ name }) => !skipped.includes(name));
      if (kept.length === 0) throw new RangeError("it has no route to call");
      found = { routes: kept, schemas, durable: environment().databases.durable };
    },
  });
  await probe.replay("v2:0:1").catch((error) => {
    const cause = error instanceof ViolationError ? error.cause : error;
    throw new Error(`Cannot simulate the app: ${messageOf(cause)}`, { cause });
  });
  return found;
}

/** Each has its own source, and one that is known to fail does not hide the next. */
async function checkInvariants({ app, tools }: Started): Promise<void> {
  const { task } = currentActor()!;
  for (const [name, check] of Object.entries(app.simulation.invariants ?? {})) {
    task.source = `invariant ${JSON.stringify(name)}`;
    try {
      const verdict = await check(tools);
      if (isFalsy(verdict)) throw assertionFailed(`it is ${describeValue(verdict)}`);
    } catch (cause) {
      environment().fail(cause);
    }
  }
}

export function appSimulation(
  loader: Loader,
  { routes, schemas, durable }: Survey,
  plan: Plan,
): Pick<Simulation<unknown>, "run" | "replay"> {
  const { steps, maxConcurrency, faults } = plan;
  const operations = routes.map((route) => [route.name, {
    // Writes make the state in which something can go wrong, and a schema gets a request in.
    weight: (route.method === "GET" || route.method === "DELETE" ? 1 : 2) *
      (route.described ? 2 : 1),
    run: ({ visitor }: { visitor: Visitor }) => visitor.visit(route),
  }]);
  return new Simulation({
    globals: true,
    steps,
    maxConcurrency,
    linger: RECOVERY,
    maxShrinkRuns: MAX_SHRINK_RUNS,
    storage: faults && durable ? STORAGE_FAULTS : {},
    failOnUncaught({ kind, error }): boolean {
      if (kind === "handler" && !(error instanceof UnexplainedError)) {
        thrownIn.set(currentActor()!.task, error);
      }
      return kind === "rejection";
    },
    async setup(sim): Promise<Started & { visitor: Visitor }> {
      const started = await start(loader, sim, faults && durable ? CRASH_RATE : 0);
      environment().overlooks = plan.overlooks;
      for (const host of Object.keys(faults && started.app.simulation.hosts || {})) {
        sim.network.configure(HOST_FAULTS, host);
      }
      const visitor = new Visitor(sim, started.client, schemas, plan.onReply);
      return { ...started, visitor };
    },
    operations: Object.fromEntries(operations),
    invariants: {
      async all(world): Promise<void> {
        if (!world.app.simulation.invariants) return;
        // They may call the app.
        if (!world.node.up) await world.node.restart();
        await checkInvariants(world);
      },
    },
    async finish({ app, tools }, sim): Promise<unknown> {
      if (!app.simulation.finish) return;
      await sim.calm();
      await sim.clock.sleep(RECOVERY);
      return await app.simulation.finish(tools);
    },
    async teardown({ node }, sim): Promise<void> {
      plan.onEnd(environment(), node);
      // A module that is left half evaluated would hold up the next run's import.
      await sim.calm();
    },
  });
}
