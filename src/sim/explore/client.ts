import type { SimulationContext } from "../run/options.ts";

export const HOST = "app.test";
const ORIGIN = `https://${HOST}`;

/** Calls the app as one user, who keeps cookies and a token. */
export class Client {
  readonly #sim: SimulationContext;
  readonly #cookies = new Map<string, string>();
  #credentials = new Headers();
  #token: string | undefined;
  #sent = 0;

  constructor(sim: SimulationContext) {
    this.#sim = sim;
  }

  useCredentials(headers: HeadersInit | undefined): void {
    this.#credentials = new Headers(headers);
  }

  /** Takes the token of a reply to a login. */
  noticeToken(reply: unknown): void {
    const { token, accessToken, access_token } = Object(reply);
    const found = [accessToken, access_token, token].find((value) => typeof value === "string");
    if (/^[!-~]+$/.test(found ?? "")) this.#token = found;
  }

  readonly fetch = async (path: string, init: RequestInit = {}): Promise<Response> => {
    const headers = new Headers(init.headers);
    const fill = (name: string, value: string | undefined): void => {
      if (value && !headers.has(name)) headers.set(name, value);
    };
    this.#credentials.forEach((value, name) => headers.set(name, value));
    fill("authorization", this.#token && `Bearer ${this.#token}`);
    fill("cookie", [...this.#cookies.values()].join("; "));
    if ((init.method ?? "GET") !== "GET") fill("origin", ORIGIN);
    // From many addresses, or a guard would soon ban the only client.
    const remoteAddress = `198.51.100.${this.#sent++ % 254 + 1}`;
    const url = new URL(path, ORIGIN);
    const response = await this.#sim.network
      .fetch(url, { redirect: "manual", ...init, headers, remoteAddress });
    for (const line of response.headers.getSetCookie()) {
      const [pair] = line.split(";");
      const [name, value] = pair.split("=");
      // A cookie is never given up, so that one logout does not end the useful part of a run.
      if (value) this.#cookies.set(name, pair);
    }
    return response;
  };
}
