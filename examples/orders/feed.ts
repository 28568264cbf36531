// A block list that keeps itself fresh:
//   BLOCKLIST_URL       where it is published
//   BLOCKLIST_INTERVAL  how often to look, by default 1h
//   BLOCKLIST_STORE     a database for its last good copy, such as sqlite:feeds.db
import { parseDuration } from "@keelson/kit/core";
import type { Guard } from "@keelson/kit/ipguard";
import { GuardFeeds } from "@keelson/kit/ipguard/feeds";
import type { Store } from "@keelson/kit/store";
import { read } from "./environment.ts";

async function openStore(url: string): Promise<Store> {
  const { sqlStore } = await import("@keelson/kit/db");
  const { openDatabase } = await import("@keelson/kit/db/files");
  return sqlStore(await openDatabase({ url }));
}

export async function followFeed(guard: Guard): Promise<void> {
  const interval = read("BLOCKLIST_INTERVAL", parseDuration);
  const store = await read("BLOCKLIST_STORE", openStore);
  const feeds = read("BLOCKLIST_URL", (url) => {
    return new GuardFeeds(guard, {
      feeds: { blocklist: { action: "block", url } },
      interval,
      store,
    });
  });
  await feeds?.start();
}
