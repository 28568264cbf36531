import { Random, SimulatedClock, systemClock } from "@keelson/kit/core";
import { memoryStore } from "@keelson/kit/store";
import { storeContract } from "@keelson/kit/store/contract";
import { decodeBase64, decodeText } from "../../src/internal/mod.ts";

const random = new Random(1);
const clock = new SimulatedClock();
const store = memoryStore({ clock });

export default {
  async fetch() {
    await systemClock.sleep(1, { background: true });
    const passed = [];
    for (const check of storeContract) {
      await clock.run(check.run(store, clock));
      passed.push(check.name);
    }
    return Response.json({
      passed,
      draws: [random.uint32(), random.float()],
      texts: ["gOk=", "/v8A6Q==", "//7pAA=="].map((saved) => decodeText(decodeBase64(saved))),
      hasNodeCompat: "process" in globalThis,
    });
  },
};
