import { Container } from "../core/mod.ts";
import { abortable, describeValue } from "../internal/mod.ts";
import type { Policy } from "../resilience/mod.ts";
import { inTurns, Member, type MemberSettings } from "./member.ts";
import type { Provider } from "./types.ts";
import { checkProvider } from "./wrap.ts";

/** A manager's providers, and their lifetimes. */
export class ProviderRoster<Managed extends Provider> {
  /** In the order they were added. A replacement keeps the place of the one before. */
  readonly providers: Map<string, Managed> = new Map();
  readonly members: Map<string, Member<Managed>> = new Map();
  /** Those that were asked to start, in that order, with the replaced ones that still have calls. */
  readonly #toStop = new Set<Member<Managed>>();
  readonly #settings: MemberSettings;
  readonly #turns: Policy;
  state: "new" | "started" | "stopped" = "new";

  constructor(providers: readonly Managed[], settings: MemberSettings) {
    this.#settings = settings;
    this.#turns = inTurns(settings.clock);
    for (const provider of providers) {
      const { name } = checkProvider(provider);
      if (this.providers.has(name)) {
        throw new TypeError(`Two providers are named ${describeValue(name)}`);
      }
      this.#place(new Member(name, provider, settings));
    }
  }

  /** Starts every provider, or leaves none of them newly started. */
  startAll(): Promise<void> {
    return this.#turns.run(async () => {
      const idle = [...this.members.values()].filter(({ running }) => !running);
      try {
        for (const member of idle) {
          this.#toStop.add(member);
          await member.start(member.failure);
        }
        this.state = "started";
      } catch (error) {
        await this.#stopEach(idle)
          .catch((error) => this.#settings.logger.error("provider did not stop", { error }));
        throw error;
      }
    });
  }

  /** Starts those that can be started, and fails if that is none. */
  async startAny(): Promise<void> {
    const members = [...this.members.values()];
    const failures = members.map(({ failure }) => failure);
    await this.#turns.run(() => this.#tryEach());
    if (members.length === 0 || members.some(({ running }) => running)) return;
    await Promise.any(members.map((member, at) => member.start(failures[at])))
      .catch(({ errors }) => Promise.reject(errors[0]));
  }

  /** Starts those that can be started, in a roster that has never been started or stopped. */
  startIfNew(signal?: AbortSignal): Promise<void> {
    const start = () => this.state === "new" ? this.#tryEach() : undefined;
    return abortable(this.#turns.run(start, { signal }), signal);
  }

  stop(): Promise<void> {
    return this.#turns.run(() => {
      this.state = "stopped";
      return this.#stopEach([...this.#toStop]);
    });
  }

  /** Starts a provider, puts it in place, and only then retires the one that it replaces. */
  put(name: string, provider: Managed, wrap: (provider: Managed) => Managed): Promise<Managed> {
    return this.#turns.run(async () => {
      // Wrapped first, so that a wrapper that throws leaves nothing running.
      const member = new Member(name, checkProvider(await wrap(provider)), this.#settings);
      await member.start(undefined);
      const old = this.members.get(name);
      this.#place(member);
      this.#toStop.add(member);
      if (old?.busy) this.#stopWhenIdle(old);
      else if (old) await this.#stopRetired(old);
      return member.provider;
    });
  }

  remove(name: string): Promise<boolean> {
    return this.#turns.run(async () => {
      const member = this.members.get(name);
      this.members.delete(name);
      this.providers.delete(name);
      if (member?.busy) this.#stopWhenIdle(member);
      else if (member) await this.#stopEach([member]);
      return member !== undefined;
    });
  }

  #place(member: Member<Managed>): void {
    this.members.set(member.name, member);
    this.providers.set(member.name, member.provider);
  }

  async #tryEach(): Promise<void> {
    for (const member of this.members.values()) {
      this.#toStop.add(member);
      await member.tryToStart();
    }
    this.state = "started";
  }

  /** Nobody waits for this, since the caller may be one of the calls. A later `stop` does. */
  #stopWhenIdle(member: Member<Managed>): void {
    member.whenIdle(() => void this.#turns.run(() => this.#stopRetired(member)));
  }

  async #stopRetired(member: Member<Managed>): Promise<void> {
    this.#toStop.delete(member);
    try {
      await member.stop();
    } catch (error) {
      this.#settings.logger.error("replaced provider did not stop", {
        provider: member.name,
        error,
      });
    }
  }

  /** A container does the stopping: in reverse, past failures, and with one error for them all. */
  async #stopEach(members: Member<Managed>[]): Promise<void> {
    const container = new Container();
    for (const member of members) {
      this.#toStop.delete(member);
      // A replaced provider has the name of its successor.
      let label = member.name;
      while (container.has(label)) label += "'";
      container.add(label, { stop: () => member.stop() });
    }
    await container.start();
    await container.stop();
  }
}
