/**
 * Decides which addresses may connect: lists, countries, and bans for repeated failures, with a
 * hono middleware that finds the real client behind trusted proxies.
 *
 * @module
 */
export { clientAddress, type ClientAddressOptions } from "./client.ts";
export { Guard } from "./guard.ts";
export { currentClient, type GuardedClient, ipguard, type IpguardOptions } from "./middleware.ts";
export type { AddressList, GeoLookup, GuardOptions, GuardRules } from "./options.ts";
export { peerAddress } from "./peer.ts";
export { clientKey } from "./subnet.ts";
export type {
  Ban,
  BanEvent,
  BlockEvent,
  BlockReason,
  ConnectionDetails,
  GuardSnapshot,
  GuardStats,
  GuardVerdict,
  GuardWarning,
  UnbanEvent,
} from "./types.ts";
