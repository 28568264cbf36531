// Spans and metrics, by OpenTelemetry's conventions for an HTTP client.
import type { Clock } from "../core/mod.ts";
import { serverAttributes } from "../internal/mod.ts";
import { durationHistogram, errorType, failSpan, injectTrace, traced } from "../telemetry/mod.ts";
import { redact } from "./errors.ts";
import type { Exchanged, Outgoing } from "./transport.ts";

const duration = durationHistogram("http.client.request.duration", {
  description: "Time from sending a request to the end of its response",
});

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "QUERY"];

/** Any value in a query may be a credential under a name that we cannot know. */
function publicUrl({ url, secrets }: Outgoing): string {
  const query = url.search.replace(/([?&])([^&=]*=)?[^&]*/g, "$1$2REDACTED");
  return url.origin + redact(url.pathname, secrets, "REDACTED") + query;
}

/** Runs `send` in a client span, and times it. `resends` counts the requests that went before. */
export function observed(
  outgoing: Outgoing,
  resends: number,
  clock: Clock,
  send: () => Promise<Exchanged>,
): Promise<Exchanged> {
  const { method } = outgoing;
  const known = METHODS.includes(method);
  const labels = {
    "http.request.method": known ? method : "_OTHER",
    ...serverAttributes(outgoing.url),
  };
  const attributes = {
    ...labels,
    "url.full": publicUrl(outgoing),
    ...!known && { "http.request.method_original": method },
    ...resends > 0 && { "http.request.resend_count": resends },
  };
  return traced(known ? method : "HTTP", async (span) => {
    injectTrace(outgoing.headers);
    const startMs = clock.monotonic();
    let ending = {};
    try {
      const exchanged = await send();
      const { status } = exchanged.response;
      ending = {
        "http.response.status_code": status,
        ...status >= 400 && { "error.type": `${status}` },
      };
      span.setAttributes(ending);
      if (status >= 400) failSpan(span, `${status}`);
      return exchanged;
    } catch (error) {
      ending = { "error.type": errorType(error) };
      throw error;
    } finally {
      duration.record(clock.monotonic() - startMs, { ...labels, ...ending });
    }
  }, { kind: "client", attributes });
}
