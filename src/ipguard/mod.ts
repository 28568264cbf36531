/**
 * Decides which addresses may connect: lists, countries, and bans for repeated failures, with a
 * hono middleware that finds the real client behind trusted proxies.
 *
 * @module
 */
export { clientAddress, type ClientAddressOptions } from "./client.ts";
export { Guard } from "./guard.ts";
export { ipguard, type IpguardOptions } from "./middleware.ts";
export type { AddressList } from "./lists.ts";
export type { GeoLookup, GuardOptions, GuardRules } from "./options.ts";
export { peerAddress } from "./peer.ts";
export { clientKey } from "./subnet.ts";
export type {
  Ban,
  BanEvent,
  BlockEvent,
  BlockReason,
  ConnectionDetails,
  FailureDetails,
  GuardSnapshot,
  GuardStats,
  GuardVerdict,
  GuardWarning,
  UnbanEvent,
} from "./types.ts";
export { currentClient, type GuardedClient } from "./visit.ts";
