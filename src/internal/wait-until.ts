import type { Context } from "hono";

/**
 * Lets `work` go on after the reply, where the platform can. Elsewhere it is given back, to be
 * awaited: Lambda freezes once the reply is out.
 */
export function waitUntil<Work extends Promise<unknown>>(c: Context, work: Work): Work | undefined {
  try {
    c.executionCtx.waitUntil(work);
  } catch {
    // hono throws where there is no such context.
    return work;
  }
}
