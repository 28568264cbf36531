import { retry } from "@keelson/kit/resilience";
import { Pool, Simulation, type SimulationContext } from "@keelson/kit/sim";
import { type Bank, createBank, type Transfer } from "./bank.ts";

/** The bank, and what its customers believe about it. */
export interface World {
  bank: Bank;
  accounts: Pool<number>;
  expected: Map<number, number>;
}

/** Calls the bank as a careful client would: again and again, until an answer comes. */
function call(sim: SimulationContext, path: string, init?: RequestInit): Promise<Response> {
  const { clock, random, network } = sim;
  return retry({ attempts: 20, delay: "100ms", clock, random })
    .run(() => network.fetch(`https://bank.test${path}`, init));
}

/** Customers who use the bank over a network that loses, delays and repeats their requests. */
export function bankSimulation(fixed: boolean): Simulation<World> {
  return new Simulation<World>({
    network: {
      latency: "5ms",
      jitter: "200ms",
      dropRate: 0.02,
      lostReplyRate: 0.02,
      duplicateRate: 0.05,
    },
    setup({ clock, network }): World {
      const bank = createBank(clock, fixed);
      network.route("bank.test", bank.app);
      return { bank, accounts: new Pool(), expected: new Map() };
    },
    operations: {
      async open({ accounts, expected }, sim): Promise<void> {
        const { id } = await (await call(sim, "/accounts", { method: "POST" })).json();
        accounts.add(id);
        expected.set(id, 0);
      },
      look: {
        weight: 3,
        async run({ accounts }, sim): Promise<void> {
          const id = accounts.pickOrGhost(sim.random);
          const { status } = await call(sim, `/accounts/${id}`);
          sim.assert(status === (accounts.has(id) ? 200 : 404), `account ${id} gave ${status}`);
        },
      },
      transfer: {
        weight: 5,
        when: ({ accounts }) => accounts.size >= 2,
        async run({ accounts, expected }, sim): Promise<void> {
          const [from, to] = sim.random.sample([...accounts], 2);
          const cents = sim.fake.amountCents(10_000);
          const transfer: Transfer = { key: `transfer-${sim.step}`, from, to, cents };
          await call(sim, "/transfers", { method: "POST", body: JSON.stringify(transfer) });
          expected.set(from, expected.get(from)! - cents);
          expected.set(to, expected.get(to)! + cents);
        },
      },
    },
    invariants: {
      "each transfer happens once"({ bank, expected }, sim): void {
        for (const [id, cents] of expected) {
          const actual = bank.balances.get(id);
          sim.assert(actual === cents, `account ${id} has ${actual} cents, not ${cents}`);
        }
      },
    },
  });
}
