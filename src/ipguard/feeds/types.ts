/** How one feed stands. */
export interface FeedStatus {
  /** Its name. */
  name: string;
  /** Whether it blocks or allows. */
  action: "block" | "allow";
  /** The entries of the copy in use, or 0 while there is none. */
  entries: number;
  /** When that copy was first downloaded, in milliseconds since the Unix epoch. */
  updatedAtMs: number | undefined;
  /** When its source last confirmed it. */
  checkedAtMs: number | undefined;
  /** What went wrong at the latest try, if anything did. */
  error: { code: "FEED_FAILED" | "FEED_REFUSED"; message: string } | undefined;
}

/** Options for `GuardFeeds.refresh`. */
export interface FeedRefreshOptions {
  /** Takes a list however much its size has changed. Default: `false`. */
  force?: boolean;
}
