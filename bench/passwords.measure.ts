// A password hash at the default cost, against Bun's own argon2id, which runs in a child process so
// that Deno has it too. The stall is the longest that a 1 ms timer was kept waiting meanwhile.
import { execFileSync } from "node:child_process";
import { Passwords } from "../src/auth/mod.ts";
import { installed } from "../tools/project.ts";
import { median, report } from "./support/compare.ts";

const ROUNDS = 9;
const NATIVE = `
  const hash = () => Bun.password.hash("pw", { algorithm: "argon2id", memoryCost: 19456, timeCost: 2 });
  await hash();
  const start = performance.now();
  await hash();
  console.log(performance.now() - start);`;

const passwords = new Passwords();

async function timeOurs(): Promise<[ms: number, stallMs: number]> {
  // As for the peer, the second hash counts: the first pays for fresh pages of memory.
  await passwords.hash("pw");
  const start = performance.now();
  let [last, stallMs] = [start, 0];
  const tick = (): void => {
    stallMs = Math.max(stallMs, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await passwords.hash("pw");
  clearInterval(timer);
  tick();
  return [last - start, stallMs];
}

const rounds: number[][] = [];
while (rounds.length < ROUNDS) {
  rounds.push([...await timeOurs(), Number(execFileSync(installed("bun"), ["--eval", NATIVE]))]);
}
const [ours, stall, native] = [0, 1, 2].map((at) => median(rounds.map((round) => round[at])));
console.log("An argon2id hash of 19 MiB and two passes");
report("keelson", `${ours.toFixed(0)} ms`, `stalls other work for ${stall.toFixed(1)} ms`);
report(
  "Bun.password",
  `${native.toFixed(0)} ms`,
  `keelson takes ${(ours / native).toFixed(2)}x as long`,
);
