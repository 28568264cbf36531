import { Hono } from "hono";
import { csrfToken, getSession, sessions } from "../../src/auth/mod.ts";
import { SimulatedClock } from "../../src/core/mod.ts";
import { jsonErrors } from "../../src/web/mod.ts";
import { recordingLogger } from "../support/logger.ts";

export const KEY = "3f9a1c7e5b2d48f0a6c1e9d7b3f5082a";
export const OTHER_KEY = "b81d6e04c9a7f3521d0e8b6a4c2f9735";

/** A browser's cookie jar over any `fetch`-like function. */
export function visitor(send, cookie = undefined) {
  const self = {
    cookie,
    async request(path, { headers, ...init } = {}) {
      const all = { ...self.cookie && { cookie: self.cookie }, ...headers };
      const response = await send(path, { redirect: "manual", ...init, headers: all });
      for (const line of response.headers.getSetCookie()) {
        self.cookie = /Max-Age=0\b/.test(line) ? undefined : line.split(";")[0];
      }
      return response;
    },
    json: async (path, init) => (await self.request(path, init)).json(),
    post: (path, fields, headers) =>
      self.request(path, { method: "POST", body: new URLSearchParams(fields), headers }),
    /** Someone who has stolen the cookie as it is now. */
    copy: () => visitor(send, self.cookie),
  };
  return self;
}

/** An app with sessions, whose visitors can run a function on theirs with `act`. */
export function sessionApp(options = {}, ...middleware) {
  const { clock = new SimulatedClock() } = options;
  const logger = recordingLogger();
  const actions = [];
  const app = new Hono().onError(jsonErrors({ logger }))
    .use(sessions({ keys: KEY, ...options, clock }), ...middleware)
    .get("/token", (c) => c.json(csrfToken(c)))
    .get("/act/:n", async (c) => {
      const result = await actions[c.req.param("n")](getSession(c), c);
      return result instanceof Response ? result : c.json({ result });
    });

  function visit(cookie) {
    const client = visitor(app.request, cookie);
    client.send = (action) => client.request(`/act/${actions.push(action) - 1}`);
    client.act = async (action) => {
      const response = await client.send(action);
      if (!response.ok) throw logger.lines.at(-1).fields.error;
      return (await response.json()).result;
    };
    return client;
  }
  return { app, clock, logger, visit };
}
