// A day in the life of the orders service, and what must be true at its end.
import { Random, SimulatedClock } from "@keelson/kit/core";
import type { TrafficPhase } from "@keelson/kit/loadgen";
import { Digest, drive, type DriveReport } from "@keelson/kit/sim";
import { GUESSER, visitOf } from "./clients.ts";
import { BACK_OFFICE, makeWorld } from "./world.ts";

/** About 520,000 requests. */
const DAY: TrafficPhase[] = [
  { rpm: 100, duration: "7h" },
  { rpm: 500, duration: "5h" },
  { rpm: 700, duration: "2h" },
  { rpm: 500, duration: "6h" },
  { rpm: 270, duration: "4h" },
];

export interface DayOptions {
  seed: number;
  /** The share of the day's traffic to send. */
  scale?: number;
  /** Plants a bug: see {@linkcode makeWorld}. */
  forgetful?: boolean;
}

export interface DayReport {
  traffic: DriveReport;
  /** Each invariant with its figures, and whether it held. */
  invariants: [claim: string, held: boolean][];
  digest: string;
}

/** How many guesses were answered in the hour after five in ten minutes, when a ban should hold. */
function guessesDuringBans(timesMs: number[]): number {
  const minutes = timesMs.map((ms) => ms / 60_000);
  return minutes.filter((minute, at) =>
    minutes[at - 1] - minutes[at - 5] < 10 && minute - minutes[at - 1] < 60
  ).length;
}

export async function simulateDay({ seed, scale = 1, forgetful }: DayOptions): Promise<DayReport> {
  const clock = new SimulatedClock();
  const random = new Random(seed);
  const world = makeWorld(clock, random, forgetful);
  world.network.outage(BACK_OFFICE, { after: "13h", duration: "20m", mode: "hang" });
  await world.queue.start();

  const accepted: string[] = [];
  const guessTimesMs: number[] = [];
  let [guessesRefused, honestRefused] = [0, 0];
  const phases = DAY.map((phase) => ({ ...phase, rpm: phase.rpm * scale }));
  const traffic = await drive(world.app, phases, {
    clock,
    random: random.fork(),
    request: visitOf,
    onResult({ request: { who, reference }, status }): void {
      if (status === 201) accepted.push(reference!);
      if (who === "guesser") status === 401 ? guessTimesMs.push(clock.now()) : guessesRefused++;
      if (who === "honest" && (status === 403 || status === 429)) honestRefused++;
    },
  });
  const { dead } = await clock.advance("10m").then(() => world.queue.stats());
  await clock.run(world.queue.stop());

  const shipped = new Set(world.shipped);
  const lost = accepted.filter((reference) => !shipped.has(reference)).length;
  const surplus = world.shipped.length - (accepted.length - lost);
  const others = world.guard.snapshot().bans.filter(({ address }) => address !== GUESSER);
  return {
    traffic,
    invariants: [
      [
        `no order is lost (${lost} of ${accepted.length})`,
        accepted.length > 0 && lost + dead === 0,
      ],
      [
        `no order is doubled (${surplus}, with ${world.repeats()} repeats recognised)`,
        surplus === 0,
      ],
      [
        `the guesser is banned (${guessTimesMs.length} guesses, ${guessesRefused} refused)`,
        guessesRefused > 0 && guessesDuringBans(guessTimesMs) === 0,
      ],
      [`no honest client is refused (${honestRefused})`, honestRefused + others.length === 0],
      [
        `the circuit closes again (it opened ${world.openings()} times)`,
        world.openings() > 0 && world.circuit.state === "closed",
      ],
    ],
    digest: new Digest().add(traffic.digest, world.shipped).hex(),
  };
}
