import type { Command } from "commander";

/** Adds a command's arguments, options and action. `args` is what followed its name. */
export type Define = (command: Command, args: readonly string[]) => void;

interface CommandEntry {
  name: string;
  summary: string;
  load(): Promise<Define>;
}

/** Every command, in the order of the help text. */
export const COMMANDS: readonly CommandEntry[] = [
  {
    name: "new",
    summary: "write a new application",
    load: async () => (await import("./new.ts")).define,
  },
  {
    name: "generate",
    summary: "add a module or database types to an application",
    load: async () => (await import("./generate.ts")).define,
  },
  {
    name: "accounts",
    summary: "create, find, change and disable an application's accounts",
    load: async () => (await import("./accounts.ts")).define,
  },
  {
    name: "migrate",
    summary: "apply, undo and list SQL migrations",
    load: async () => (await import("./migrate.ts")).define,
  },
  {
    name: "jobs",
    summary: "inspect, revive and clean up durable jobs",
    load: async () => (await import("./jobs.ts")).define,
  },
  {
    name: "ip",
    summary: "check addresses against an IP list, or compile one",
    load: async () => (await import("./ip.ts")).define,
  },
  {
    name: "cnab",
    summary: "read a CNAB 240 or 400 bank file",
    load: async () => (await import("./cnab.ts")).define,
  },
  {
    name: "load",
    summary: "run a load test, find a capacity, or compare two runs",
    load: async () => (await import("./load.ts")).define,
  },
  {
    name: "sim",
    summary: "find bugs in a hono app, under simulated races, faults and crashes",
    load: async () => (await import("./sim.ts")).define,
  },
  {
    name: "mock",
    summary: "serve a local target for load tests",
    load: async () => (await import("./mock.ts")).define,
  },
];
