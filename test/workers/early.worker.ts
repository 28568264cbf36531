import { useCores } from "./cores.worker.ts";

export default { fetch: async () => Response.json(await useCores()) };
