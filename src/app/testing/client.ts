import { checkFunction, checkOptions } from "../../internal/mod.ts";

/** Options for {@linkcode TestClient}. */
export interface TestClientOptions {
  /** Who the app sees. Default: `"192.0.2.1"`. */
  remoteAddress?: string;
  /** Sent with every request, such as `authorization`. */
  headers?: Readonly<Record<string, string>>;
}

/** An `App`, a hono app, or anything else that answers requests. */
export interface TestTarget {
  /** Answers one. */
  fetch(request: Request, env: object): Response | Promise<Response>;
}

const ORIGIN = "https://localhost";
const TOKEN = /name="_csrf_token" value="([\w-]+)"/;
const MAX_REDIRECTS = 10;

/**
 * Calls an app in this process as a browser would: it keeps cookies, follows redirects, and sends
 * the CSRF token of the last page that had one. It opens no socket.
 */
export class TestClient {
  /** The cookies that it holds, by name. */
  readonly cookies: Map<string, string> = new Map();
  readonly #target: TestTarget;
  readonly #options: TestClientOptions;
  #csrfToken: string | undefined;

  /** Makes a visitor with no cookies. */
  constructor(target: TestTarget, options: TestClientOptions = {}) {
    checkFunction("target.fetch", target?.fetch);
    this.#target = target;
    this.#options = checkOptions("TestClient", options, ["remoteAddress", "headers"]);
  }

  /** Opens a page. The response's `url` is where it ended up. */
  get(path: string): Promise<Response> {
    return this.request(path);
  }

  /** Posts a form, with any files. If it has seen no CSRF token yet, it opens the page at `path` first. */
  async submit(
    path: string,
    fields: Readonly<Record<string, string | Blob | readonly (string | Blob)[]>> = {},
  ): Promise<Response> {
    if (this.#csrfToken === undefined) await this.get(path);
    const pairs = Object.entries({ _csrf_token: this.#csrfToken ?? "", ...fields })
      .flatMap(([name, values]) => [values].flat().map((value) => [name, value] as const));
    const body = pairs.some(([, value]) => typeof value === "object")
      ? new FormData()
      : new URLSearchParams();
    for (const [name, value] of pairs) body.append(name, value as string);
    return await this.request(path, { method: "POST", body });
  }

  /** Calls an API, with a JSON body if one is given. */
  json(method: string, path: string, body?: unknown): Promise<Response> {
    const headers = {
      accept: "application/json",
      ...body !== undefined && { "content-type": "application/json" },
      ...this.#csrfToken && { "x-csrf-token": this.#csrfToken },
    };
    return this.request(path, { method, headers, body: JSON.stringify(body) });
  }

  /** Sends any request, with the cookies and no CSRF token. `redirect: "manual"` follows nothing. */
  async request(path: string, init: RequestInit = {}): Promise<Response> {
    let url = new URL(path, ORIGIN);
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await this.#send(url, init);
      const location = response.status >= 300 && response.status < 400 &&
        response.headers.get("location");
      const next = location && init.redirect !== "manual" && new URL(location, url);
      if (!next || next.origin !== url.origin) {
        return Object.defineProperty(response, "url", { value: url.href });
      }
      url = next;
      if (response.status < 307) init = {};
    }
    throw new Error(`${path} redirects more than ${MAX_REDIRECTS} times`);
  }

  async #send(url: URL, init: RequestInit): Promise<Response> {
    const { remoteAddress: hostname = "192.0.2.1" } = this.#options;
    const headers = new Headers(this.#options.headers);
    const cookie = Array.from(this.cookies, (pair) => pair.join("=")).join("; ");
    if (cookie) headers.set("cookie", cookie);
    new Headers(init.headers).forEach((value, name) => headers.set(name, value));
    const request = new Request(url, { ...init, headers });
    const response = await this.#target.fetch(request, { remoteAddr: { hostname } });

    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]*)=?([^;]*)/.exec(line)!;
      const expires = Date.parse(/;\s*expires=([^;]+)/i.exec(line)?.[1] ?? "");
      if (/;\s*max-age=(0|-)/i.test(line) || expires <= 0) this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    const isPage = response.headers.get("content-type")?.startsWith("text/html");
    const token = isPage ? TOKEN.exec(await response.clone().text())?.[1] : undefined;
    // A page with no token after a change of session means that the old one is no good.
    if (token || response.headers.has("set-cookie")) this.#csrfToken = token;
    return response;
  }
}
