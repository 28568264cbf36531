/** Where a request is. `running` means that it holds its key. */
export type Place = "arriving" | "waiting" | "running" | "gone";

/** How a request ended. */
export type Outcome =
  | "done"
  | "failed"
  | "invalid"
  | "superseded"
  | "refused"
  | "cancelled"
  | "stopped";
