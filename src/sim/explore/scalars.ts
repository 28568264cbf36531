// Text and numbers that fit a JSON Schema: mostly ordinary ones, and sometimes those at an edge.
import RandExp from "randexp";
import type { Random } from "../../core/mod.ts";
import { Fake } from "../data/fake.ts";
import { seededUuid } from "../globals/random.ts";
import type { Schema } from "./schemas.ts";

const EDGE_RATE = 0.12;
const MAX_LENGTH = 2000;
const ODD_TEXTS = ["", " ", "0", "null", "O'Neil", '<b>&"', "%", "a/b", "日本語 🙂", "constructor"];

function instant(random: Random): string {
  return new Date(Date.now() + random.int(-30, 60) * 86_400_000).toISOString();
}

const FORMATS: Record<string, (random: Random) => string> = {
  "email": (random) => new Fake(random).email(),
  "uuid": seededUuid,
  "date-time": instant,
  "date": (random) => instant(random).slice(0, 10),
  "uri": (random) => `https://example.com/${new Fake(random).slug()}`,
  "hostname": () => "example.com",
  "ipv4": (random) => `192.0.2.${random.int(1, 254)}`,
  "ipv6": (random) => `2001:db8::${random.int(1, 9999)}`,
  "duration": (random) => `PT${random.int(1, 90)}M`,
};

function matching(random: Random, pattern: string, minLength: number): string | undefined {
  try {
    const generator = new RandExp(pattern);
    generator.max = minLength + 6;
    generator.randInt = (min, max) => random.int(min, max);
    return generator.gen();
  } catch {
    return undefined;
  }
}

export function makeText(random: Random, schema: Schema, name: string): string {
  const { format, pattern, minLength = 0, maxLength = Infinity } = schema;
  const known = FORMATS[format ?? (!pattern && /email/i.test(name) ? "email" : "")];
  const shaped = known?.(random) ?? (pattern && matching(random, pattern, minLength));
  if (shaped) return shaped;
  const text = random.chance(EDGE_RATE)
    ? random.pick([...ODD_TEXTS, "x".repeat(Math.min(maxLength, MAX_LENGTH))])
    : new Fake(random).slug();
  return [...text.padEnd(minLength, "x")].slice(0, maxLength).join("");
}

export function makeNumber(random: Random, schema: Schema, whole: boolean): number {
  const { minimum = -Infinity, maximum = Infinity, multipleOf } = schema;
  const above = Number(schema.exclusiveMinimum ?? -Infinity);
  const below = Number(schema.exclusiveMaximum ?? Infinity);
  // Counted in whole units, or in hundredths.
  const unit = multipleOf ?? (whole ? 1 : 0.01);
  const [least, most] = [
    Math.max(Math.ceil(minimum / unit), Math.floor(above / unit) + 1, -Number.MAX_SAFE_INTEGER),
    Math.min(Math.floor(maximum / unit), Math.ceil(below / unit) - 1, Number.MAX_SAFE_INTEGER),
  ];
  const scale = whole || multipleOf || most - least < 1000 ? 1 : 100;
  const from = Math.max(least, Math.min(scale, most - 4));
  const usual = from + scale * random.int(0, random.pick([2, 4, 99]));
  const units = random.chance(EDGE_RATE) ? random.pick([least, most, 0, -1, usual + 1]) : usual;
  const fitted = units > most && most > least
    ? least + (units - least) % (most - least + 1)
    : units;
  const value = Math.min(Math.max(fitted, least), most) * unit;
  return Number.isInteger(value) ? value : Number(value.toPrecision(12));
}
