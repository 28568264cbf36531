import { storeContract } from "@keelson/kit/store/contract";
import { durableStore } from "@keelson/kit/store/durable";

export { StoreObject } from "@keelson/kit/store/durable";

export default {
  async fetch(request, env) {
    const { pathname } = new URL(request.url);
    const store = durableStore(env.STORE);
    if (pathname === "/visit") {
      return Response.json(await store.update("visits", (count = 0) => count + 1));
    }
    for (const check of storeContract) await check.run(store);
    return Response.json(storeContract.length);
  },
};
