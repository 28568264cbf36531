import { abortable } from "../internal/mod.ts";
import { ProviderError } from "./errors.ts";
import type { Member } from "./member.ts";
import type { ProviderRoster } from "./roster.ts";
import type { Provider } from "./types.ts";

/** How one call chooses among the providers. */
export interface Choice {
  /** Goes first, with no check. */
  readonly defaultName: string | undefined;
  readonly select: () => Iterable<string> | PromiseLike<Iterable<string>>;
  readonly signal: AbortSignal | undefined;
}

async function* namesOf({ defaultName, select, signal }: Choice): AsyncIterable<string> {
  if (defaultName !== undefined) yield defaultName;
  yield* await abortable(Promise.resolve(select()), signal);
}

/**
 * The providers for one call, best first. Each is checked only when its turn comes, and counts as
 * in use until the next is asked for. Throws rather than give none.
 */
export async function* candidates<Managed extends Provider>(
  roster: ProviderRoster<Managed>,
  choice: Choice,
): AsyncGenerator<[string, Managed], undefined> {
  const { defaultName, signal } = choice;
  const isCurrent = (member: Member<Managed>): boolean =>
    roster.state !== "stopped" && roster.members.get(member.name) === member;
  const seen = new Set<string>();
  /** Those that do not run, each with the failure that it had before this call. */
  const knownFailures = new Map<Member<Managed>, Error | undefined>();
  const unstarted: Member<Managed>[] = [];
  let found = false;

  async function* offer(member: Member<Managed>): AsyncIterable<[string, Managed]> {
    member.enter();
    try {
      if (member.name !== defaultName && !await member.isAvailable(signal)) return;
      found = true;
      yield [member.name, member.provider];
    } finally {
      member.leave();
    }
  }

  for (const member of roster.members.values()) {
    if (!member.running) knownFailures.set(member, member.failure);
  }
  if (roster.state === "new") await roster.startIfNew(signal);
  for await (const name of namesOf(choice)) {
    signal?.throwIfAborted();
    let member = roster.members.get(name);
    if (!member || seen.has(name) || !isCurrent(member)) continue;
    seen.add(name);
    if (!member.running) await member.tryToStart(signal);
    member = roster.members.get(name);
    if (member?.running) yield* offer(member);
    else if (member) unstarted.push(member);
  }
  if (found) return;

  // With no other to turn to, a slow start is worth waiting for, and a failed one trying again.
  const starts = unstarted.filter(isCurrent)
    .map((member) => member.start(knownFailures.get(member), signal).then(() => member));
  if (starts.length > 0) {
    const member = await Promise.any(starts).catch(({ errors }) => Promise.reject(errors[0]));
    if (member.running) yield* offer(member);
    if (found) return;
  }
  const why = roster.state === "stopped"
    ? "the manager has stopped"
    : `asked: ${[...seen].join(", ") || "none"}`;
  throw new ProviderError("PROVIDER_UNAVAILABLE", `No provider is available (${why})`);
}
