/** Why an address is refused, in the order in which a guard finds out. */
export type BlockReason =
  | "invalid_ip"
  | "blacklist"
  | "not_allowed"
  | "permanent_ban"
  | "manual_ban"
  | "auto_ban"
  | "geo"
  | "asn";

/** A guard's answer for one address. */
export interface GuardVerdict {
  /** Whether to refuse it. Never true in a dry run. */
  readonly blocked: boolean;
  /** Why it is refused, or would be but for the dry run. */
  readonly reason?: BlockReason;
  /** How long a temporary ban has left. */
  readonly retryAfterMs?: number;
  /** The name of the feed that blocked it, or that let it through. */
  readonly list?: string;
}

/** What the caller knows of a connection beside its address. */
export interface ConnectionDetails {
  /** A name for how it came, such as `"https"` or `"ssh"`, which is passed on to hooks. */
  transport?: string;
  /** Its country as the platform tells it. Used when the guard has no `geo`. */
  country?: string;
}

/** What the caller knows of a failure. */
export interface FailureDetails extends ConnectionDetails {
  /** The account that was tried, so that a good login can forgive its failures and no others. */
  account?: string;
}

/** A running ban. It is plain JSON, which the `bans` option takes back. */
export interface Ban {
  /** An IPv4 address, or a subnet such as `2001:db8::/64`. */
  address: string;
  /** When it began, in milliseconds since the Unix epoch. */
  bannedAtMs: number;
  /** When it ends. Absent if it is permanent. */
  expiresAtMs?: number;
  /** Whether it lasts until it is lifted. */
  permanent: boolean;
  /** The failures that led to it, or 0 for a ban made by hand. */
  failures: number;
  /** How many remembered bans the client has had, this one included. */
  banCount: number;
  /** The client's country, if known. */
  country?: string;
}

/** A ban that has just been made. */
export interface BanEvent extends Ban {
  /** The transport of the last failure. */
  transport?: string;
}

/** An address that has just been refused. */
export interface BlockEvent extends ConnectionDetails {
  /** The address in its canonical spelling. For `invalid_ip`, the start of what was given. */
  address: string;
  /** Why. */
  reason: BlockReason;
  /** The name of the feed that blocked it. */
  list?: string;
  /** Whether it was let through all the same. */
  dryRun: boolean;
}

/** A ban that has just ended. */
export interface UnbanEvent {
  /** As in {@linkcode Ban}. */
  address: string;
  /** `evicted` means that it made room at the `maxTracked` ceiling. */
  reason: "manual" | "expired" | "evicted";
}

/** Something that an operator should know. Each code comes at most once a minute. */
export interface GuardWarning {
  /** The kind, which is stable. */
  code:
    | "TRACKING_FULL"
    | "PERMANENT_BANS_MANY"
    | "PERMANENT_BANS_FULL"
    | "ADDRESS_UNKNOWN"
    | "PROXY_UNTRUSTED"
    | "PROXY_HEADER_MISSING"
    | "FEED_FAILED"
    | "FEED_REFUSED"
    | "FEED_PROBLEMS"
    | "ASN_FAILED"
    | "GEO_MISSING"
    | "GEO_FAILED"
    | "STORE_FAILED"
    | "STORE_BEHIND"
    | "STORE_UNREADABLE";
  /** What happened, and what to do about it. */
  message: string;
  /** The error behind it, if any. */
  cause?: unknown;
}

/** A guard's counters. */
export interface GuardStats {
  /** Refusals by reason since the guard was made, those of a dry run included. */
  blocks: Record<BlockReason, number>;
  /** Running bans, temporary and permanent. */
  activeBans: number;
  /** Permanent bans. */
  permanentBans: number;
  /** Clients whose ban is over and still counts towards the next. */
  rememberedBans: number;
  /** Clients with failures inside the window. */
  failingClients: number;
  /** Failures and bans given up at a ceiling. */
  evictions: number;
}

/** A guard's state at one moment. */
export interface GuardSnapshot {
  /** The running bans, newest first. */
  bans: Ban[];
  /** The counters. */
  stats: GuardStats;
}
