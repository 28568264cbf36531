// Uses each of the four WASM cores once. Tests of the installed package load this file too.
import { CidrSet } from "@keelson/kit/cidr";
import { builtInLayout, parseCnab, writeCnab } from "@keelson/kit/cnab";
import { Histogram } from "@keelson/kit/histogram";
import { requests } from "@keelson/kit/loadgen";

const USES = {
  cidr: () => new CidrSet(["192.0.2.0/24"]).has("192.0.2.7"),
  async cnab() {
    const details = [{ kind: "title", occurrenceCode: "06", faceCents: 4000 }];
    const bytes = writeCnab(builtInLayout({ format: 400, bank: "341" }), { details });
    return (await parseCnab(bytes)).titles[0].faceCents;
  },
  histogram() {
    const histogram = new Histogram();
    histogram.recordAll(Float64Array.from({ length: 100 }, (_, at) => at + 1));
    return histogram.percentile(99);
  },
  loadgen: () => [...requests([{ rpm: 6000, duration: "1s" }], { seed: 1 })].length > 50,
};

/** What each core gives, or the code and the message of its error. */
export async function useCores() {
  const found = {};
  for (const [name, use] of Object.entries(USES)) {
    try {
      found[name] = await use();
    } catch (error) {
      found[name] = `${error.code}: ${error.message}`;
    }
  }
  return found;
}
