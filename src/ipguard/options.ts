import type { CidrMap, CidrSet } from "../cidr/mod.ts";
import { type Clock, type Duration, type Logger, silentLogger } from "../core/mod.ts";
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkNumber,
  mustBe,
  parseDuration,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { type AddressList, checkList } from "./lists.ts";
import type { Ban, BanEvent, BlockEvent, GuardWarning, UnbanEvent } from "./types.ts";

/** Gives the two-letter code of an address's country. */
export type GeoLookup = CidrMap<string> | ((address: string) => string | undefined);

/** The options of a guard that can change while it runs. */
export interface GuardRules {
  /** Never blocked and never banned. It shuts out nobody else. */
  whitelist?: AddressList;
  /** Always blocked. */
  blacklist?: AddressList;
  /** If given, everyone else is blocked. These addresses can still be banned. */
  allowOnly?: AddressList;
  /** This many failures within `findTime` start a ban. Default: 0, which bans nobody. */
  maxRetry?: number;
  /** The sliding window in which failures count. Default: `"10m"`. */
  findTime?: Duration;
  /** How long a first ban lasts. Default: `"10m"`. */
  banTime?: Duration;
  /** Each further ban lasts this many times the one before. Default: 1. */
  banFactor?: number;
  /** Where growing bans stop growing. Default: a year, or `banTime` if that is longer. */
  maxBanTime?: Duration;
  /** A client's ban of this number is permanent. Default: 0, for never. */
  permaBanAfter?: number;
  /** How long after its end a ban counts towards the next. Default: 0, for ever. */
  recidivismWindow?: Duration;
  /** Where countries come from. Default: the platform's word, as on Workers. */
  geo?: GeoLookup;
  /** Only these countries may enter. `"ZZ"` stands for an unknown one. */
  allowCountries?: readonly string[];
  /** These countries may not enter. `"ZZ"` stands for an unknown one. */
  blockCountries?: readonly string[];
  /** Addresses that need no country or ASN. Default: loopback, private and link-local ones. */
  countryExempt?: AddressList;
  /** Decide, count and report as usual, but block nobody. */
  dryRun?: boolean;
  /** The most clients with failures, a temporary ban or a past one. Default: 1,000,000. */
  maxTracked?: number;
  /** The most permanent bans. Default: 1,000,000. */
  maxPermanentBans?: number;
  /** Told of each refusal. */
  onBlocked?: (event: BlockEvent) => unknown;
  /** Told of each temporary ban. */
  onBanned?: (event: BanEvent) => unknown;
  /** Told of each permanent ban. */
  onPermaBanned?: (event: BanEvent) => unknown;
  /** Told when a ban ends. */
  onUnbanned?: (event: UnbanEvent) => unknown;
  /** Told of ceilings reached and of faults in the set-up. */
  onWarning?: (warning: GuardWarning) => unknown;
  /** Gets bans, warnings, and each address's refusals once a minute. Default: silent. */
  logger?: Logger;
}

/** Options for {@linkcode Guard}. */
export interface GuardOptions extends GuardRules {
  /** IPv6 addresses in a subnet of this length are one client. Default: 64. */
  ipv6Subnet?: number;
  /** Bans to start with, from a snapshot or the hooks. A bare address is a permanent ban. */
  bans?: Iterable<string | Ban>;
  /** The source of time. */
  clock?: Clock;
}

const YEAR_MS = 365 * 86_400_000;

function checkCountries(name: string, codes: readonly string[]): ReadonlySet<string> {
  if (!Array.isArray(codes)) throw new TypeError(mustBe(name, "an array", codes));
  return new Set(codes.map((code, at) => {
    // The United Kingdom is GB, and a list that says UK would silently miss it.
    if (typeof code === "string" && /^(?!uk)[a-z][a-z1]$/i.test(code)) return code.toUpperCase();
    throw new RangeError(mustBe(`${name}[${at}]`, 'an ISO 3166 code such as "GB"', code));
  }));
}

function checkGeo(name: string, geo: GeoLookup): GeoLookup {
  if (typeof geo === "function" || typeof geo?.get === "function") return geo;
  throw new TypeError(mustBe(name, "a CidrMap or a function", geo));
}

/** The rules once checked, with durations in milliseconds. */
export type Settings =
  & Omit<GuardRules, keyof typeof DEFAULTS | ListName | CountriesName | "maxBanTime">
  & typeof DEFAULTS
  & { [Name in ListName]?: CidrSet }
  & { [Name in CountriesName]?: ReadonlySet<string> }
  & { maxBanTime?: number };
type ListName = "whitelist" | "blacklist" | "allowOnly" | "countryExempt";
type CountriesName = "allowCountries" | "blockCountries";

/** Stands in when no logger is given, to tell that from a choice of silence. */
export const NO_LOGGER: Logger = { ...silentLogger };

const DEFAULTS = {
  maxRetry: 0,
  findTime: 600_000,
  banTime: 600_000,
  banFactor: 1,
  permaBanAfter: 0,
  recidivismWindow: 0,
  dryRun: false,
  maxTracked: 1_000_000,
  maxPermanentBans: 1_000_000,
  logger: NO_LOGGER,
};

type Check = (name: string, value: never) => unknown;

const span: Check = (name, value) => parsePositiveDuration(value, name);
const ceiling: Check = (name, value) => checkInteger(name, value, { min: 1, max: 50_000_000 });

const CHECKS: Record<keyof GuardRules, Check> = {
  whitelist: checkList,
  blacklist: checkList,
  allowOnly: checkList,
  maxRetry: (name, value) => checkInteger(name, value, { min: 0, max: 10_000 }),
  findTime: span,
  banTime: span,
  banFactor: (name, value) => checkNumber(name, value, { min: 1 }),
  maxBanTime: span,
  permaBanAfter: (name, value) => checkInteger(name, value, { min: 0 }),
  recidivismWindow: (name, value) => parseDuration(value, name),
  geo: checkGeo,
  allowCountries: checkCountries,
  blockCountries: checkCountries,
  countryExempt: checkList,
  dryRun: checkBoolean,
  maxTracked: ceiling,
  maxPermanentBans: ceiling,
  onBlocked: checkFunction,
  onBanned: checkFunction,
  onPermaBanned: checkFunction,
  onUnbanned: checkFunction,
  onWarning: checkFunction,
  logger: (name, logger: Logger) => checkFunction(`${name}.warn`, logger?.warn) && logger,
};

export const RULE_NAMES = Object.keys(CHECKS) as (keyof GuardRules)[];

/** `current` with `changes` made to it. An option set to `undefined` returns to its default. */
export function settle(changes: GuardRules, current: Settings = DEFAULTS): Settings {
  const next: Record<string, unknown> = {};
  for (const name of RULE_NAMES) {
    const value = changes[name];
    if (value !== undefined) next[name] = CHECKS[name](name, value as never);
    else next[name] = (name in changes ? DEFAULTS as Settings : current)[name];
  }
  // Copied, because an object that was filled key by key is slow to read.
  const settings = { ...next } as Settings;
  const { allowCountries, blockCountries, banTime, maxBanTime = banTime } = settings;
  if (allowCountries && blockCountries) {
    throw new TypeError("allowCountries and blockCountries cannot be used together");
  }
  if (allowCountries?.size === 0) throw new RangeError("allowCountries must name a country");
  if (maxBanTime < banTime) {
    throw new RangeError(mustBe("maxBanTime", `at least banTime (${banTime} ms)`, maxBanTime));
  }
  return settings;
}

/** How long a client's ban of number `banCount` lasts. */
export function banLengthMs(
  { banTime, banFactor, maxBanTime }: Settings,
  banCount: number,
): number {
  return Math.min(banTime * banFactor ** (banCount - 1), maxBanTime ?? Math.max(banTime, YEAR_MS));
}

/** How long after its end a ban is remembered: not at all, unless something depends on it. */
export function memoryMs({ recidivismWindow, permaBanAfter, banFactor }: Settings): number {
  return recidivismWindow || (permaBanAfter > 0 || banFactor > 1 ? Infinity : 0);
}
