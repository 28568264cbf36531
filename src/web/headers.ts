// What becomes of the headers that were set on the context before there was a response.
import type { Context } from "hono";

/** These describe a body that is not being sent. */
const OF_BODY = /^(?:content-(?:encoding|length|disposition|digest)|transfer-encoding)$/;
/** These were meant for a success, and would have an error cached or followed. */
const OF_SUCCESS = /^(?:etag|last-modified|expires|location|content-range|.*cache-control)$/;

function headersOn(context: Context): Headers {
  return context.newResponse(null).headers;
}

/** Removes what does not fit an error. A handler that chose to fail may have meant the rest. */
export function dropStaleHeaders(context: Context, chosen: boolean): void {
  for (const [name, value] of [...headersOn(context)]) {
    const isStale = OF_BODY.test(name) || (!chosen && OF_SUCCESS.test(name));
    if (isStale && !value.includes("no-store")) context.header(name, undefined);
  }
}

/** Moves cookies to the context, since hono keeps only those once middleware has set one there. */
export function moveCookies(headers: Headers, context: Context): Headers {
  const cookies = headers.getSetCookie();
  const known = cookies.length > 0 ? headersOn(context).getSetCookie() : [];
  for (const cookie of cookies) {
    if (!known.includes(cookie)) context.header("set-cookie", cookie, { append: true });
  }
  headers.delete("set-cookie");
  return headers;
}

/** A response with the context's headers too. Its own win, and cookies add up. */
export function withContextHeaders(response: Response, context: Context): Response {
  const { status, statusText, headers: own } = response;
  // A copy of a WebSocket's response would lose the socket.
  if (status === 101 || headersOn(context).keys().next().done) return response;
  const init = { headers: moveCookies(new Headers(own), context) };
  const { headers } = context.newResponse(null, init);
  return new Response(response.body, { status, statusText, headers });
}
