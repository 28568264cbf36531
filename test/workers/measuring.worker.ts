import { Histogram } from "@keelson/kit/histogram";
import { pinnedTraffic } from "../loadgen/pinned.ts";
import { storedRuns } from "../sim/scenarios.ts";

const histogram = new Histogram();

async function latencies() {
  histogram.recordAll(Float64Array.from({ length: 1000 }, (_, at) => at + 1));
  const copy = await Histogram.decode(await histogram.encode());
  return [copy.count, copy.percentile(99)];
}

const ROUTES = { "/traffic": pinnedTraffic, "/runs": storedRuns, "/histogram": latencies };

export default {
  fetch: async (request) => Response.json(await ROUTES[new URL(request.url).pathname]()),
};
