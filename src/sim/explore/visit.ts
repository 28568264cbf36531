import { attempt, hasCode, messageOf } from "../../core/mod.ts";
import { mediaType } from "../../internal/mod.ts";
import { currentActor, type Task } from "../environment/actor.ts";
import { discard } from "../network/body.ts";
import type { SimulationContext } from "../run/options.ts";
import type { Client } from "./client.ts";
import { Memory, subjectOf } from "./memory.ts";
import { draftRequest } from "./requests.ts";
import type { Route } from "./routes.ts";
import type { Schemas } from "./schemas.ts";
import { Values } from "./values.ts";

export const HANG_MS = 300_000;
const DOWN_WAIT_MS = 50;
const LOGIN = /(log|sign)[-_]?in|auth/i;
const GIVES_TOKEN = /(log|sign)[-_]?(in|up)|auth|register|session|token/i;
const GATEWAY_STATUSES = [502, 503, 504];

/** A wrong reply. Shrinking keeps its `code`. */
export class WrongReply extends Error {
  override name = "WrongReply";

  constructor(readonly code: string, message: string, cause?: unknown) {
    super(message, { cause });
  }
}

/** Hears each status, and whether the route refused the request, met a fault, or did its work. */
export type OnReply = (
  route: Route,
  status: number,
  kind: "refused" | "excused" | "reached",
) => void;

/** What handlers threw, by the step that called them. */
export const thrownIn: WeakMap<Task, unknown> = new WeakMap();

/** An app whose database fails may answer 500. One whose call to another host fails must say so. */
function isExcused(status: number): boolean {
  const { scene, task } = currentActor()!;
  return status >= 500 &&
    (task.faults.has("storage") || scene.struck && GATEWAY_STATUSES.includes(status));
}

/** Makes the requests of one run, and judges their replies. */
export class Visitor {
  readonly #sim: SimulationContext;
  readonly #client: Client;
  readonly #schemas: Schemas;
  readonly #onReply: OnReply;
  readonly #memory = new Memory();

  constructor(sim: SimulationContext, client: Client, schemas: Schemas, onReply: OnReply) {
    this.#sim = sim;
    this.#client = client;
    this.#schemas = schemas;
    this.#onReply = onReply;
  }

  async visit(route: Route): Promise<void> {
    const { random } = this.#sim;
    const values = new Values(this.#schemas, this.#memory, random);
    const { path, headers, body, value } = draftRequest(route, values, random);
    const reply = await this.#exchange(path, { method: route.method, headers, body });
    if (!reply) return;

    const { response, text } = reply;
    const { status } = response;
    const excused = isExcused(status);
    const toLogin = LOGIN.test(response.headers.get("location") ?? "") && !LOGIN.test(route.path);
    const refused = status < 500 && (status >= 400 || status >= 300 && toLogin);
    this.#onReply(route, status, excused ? "excused" : refused ? "refused" : "reached");
    if (excused) return;
    if (status >= 500) {
      const cause = thrownIn.get(currentActor()!.task);
      const reason = cause === undefined ? "" : `: ${messageOf(cause)}`;
      throw new WrongReply(String(status), `answered ${status}${reason}`, cause);
    }

    const parsed = await attempt(() => JSON.parse(text));
    if (status < 400) this.#learn(route, value, parsed.ok ? parsed.value : undefined, response);
    const schema = route.replies.get(String(status)) ?? route.replies.get(`${String(status)[0]}XX`);
    if (!schema || route.method === "HEAD") return;
    const problem = parsed.ok ? this.#schemas.problem(schema, parsed.value) : "it is not JSON";
    if (problem) throw new WrongReply("schema", `broke its schema for ${status}, at ${problem}`);
  }

  #learn({ path }: Route, sent: unknown, reply: unknown, { headers }: Response): void {
    const subject = subjectOf(path);
    const [id, owner = subject] = headers.get("location")?.split("?")[0].split("/").reverse() ?? [];
    this.#memory.learn(sent, subject);
    this.#memory.learn(reply, subject);
    if (id && /\d/.test(id)) this.#memory.learn(id, owner);
    if (GIVES_TOKEN.test(path)) this.#client.noticeToken(reply);
  }

  /** Gives nothing if the app was down, or crashed meanwhile. */
  async #exchange(
    path: string,
    init: RequestInit,
  ): Promise<{ response: Response; text: string } | undefined> {
    const signal = AbortSignal.timeout(HANG_MS);
    try {
      const response = await this.#client.fetch(path, { ...init, signal });
      if (mediaType(response.headers) !== "text/event-stream") {
        return { response, text: await response.text() };
      }
      discard(response);
      return { response, text: "" };
    } catch (error) {
      if (signal.aborted) throw new WrongReply("hang", "hung: no whole reply came in 5 minutes");
      if (!hasCode(error, "ECONNREFUSED") && !hasCode(error, "ECONNRESET")) throw error;
      await this.#sim.clock.sleep(DOWN_WAIT_MS);
    }
  }
}
