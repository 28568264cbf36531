/**
 * Keeps a guard's block lists and allowlists fresh, from URLs and files, and keeps the last good
 * copy of each when a download goes wrong.
 *
 * @module
 */
export { GuardFeeds } from "./guard-feeds.ts";
export type { FeedLimits, FeedOptions, GuardFeedsOptions } from "./options.ts";
export type { FeedRefreshOptions, FeedStatus } from "./types.ts";
