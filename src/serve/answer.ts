// Runs a handler within its time limits, so that every request gets a response.
import { TimeoutError, type Timer } from "../core/mod.ts";
import { HttpError } from "../web/mod.ts";
import type { HttpBindings, HttpSettings } from "./http-options.ts";
import { refusal } from "./native.ts";

/** The handler's response, or a 408, 500 or 503 in its place. It never throws or rejects. */
export function answer(
  request: Request,
  bindings: HttpBindings,
  settings: HttpSettings,
): Response | Promise<Response> {
  // Watching a body costs a stream. When the handler's limit comes first, that one is enough.
  const watch = settings.readMs < settings.writeMs && request.body !== null;
  const upload = watch ? new Upload(request, settings) : undefined;
  let pending: Response | Promise<Response>;
  try {
    pending = settings.fetch(upload?.request ?? request, bindings);
  } catch (error) {
    pending = Promise.reject(error);
  }
  if (pending instanceof Response) return pending;

  return new Promise((resolve) => {
    let late = false;
    const timer = settings.clock.after(settings.writeMs, () => {
      late = true;
      settings.logger.warn("request timed out", fieldsOf(request));
      resolve(refusal(503, "timed out"));
    });
    function settle(value: unknown, thrown = false): void {
      timer.cancel();
      const unsent = late || upload?.timedOut;
      if (value instanceof Response && !thrown) {
        if (!unsent) return resolve(value);
        value.body?.cancel().catch(() => {});
      }
      if (unsent) return resolve(refusal(408, "the request's body came too slowly"));
      const error = thrown ? value : new TypeError("fetch must give a Response");
      resolve(new HttpError(500, "internal error").getResponse());
      settings.logger.error("request failed", { ...fieldsOf(request), error });
    }
    Promise.resolve(pending).then(settle, (error) => settle(error, true));
  });
}

/** The path leaves out the query, where tokens often ride. */
function fieldsOf({ method, url }: Request): Record<string, unknown> {
  return { method, path: URL.parse(url)?.pathname };
}

/** A request whose body fails once its reader has waited for the client too long in all. */
class Upload {
  readonly request: Request;
  timedOut = false;

  constructor(request: Request, { clock, readMs }: HttpSettings) {
    const reader = request.body!.getReader();
    let leftMs = readMs;
    let timer: Timer | undefined;
    const body = new ReadableStream<Uint8Array>({
      pull: async (controller) => {
        const startMs = clock.monotonic();
        timer = clock.after(Math.max(leftMs, 0), () => {
          this.timedOut = true;
          controller.error(new TimeoutError(`The body did not arrive within ${readMs} ms`));
        });
        const { done, value } = await reader.read().finally(() => timer?.cancel());
        leftMs -= clock.monotonic() - startMs;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => {
        timer?.cancel();
        return reader.cancel(reason);
      },
    }, { highWaterMark: 0 });
    const { url, method, headers, signal } = request;
    this.request = new Request(url, { method, headers, signal, body });
  }
}
