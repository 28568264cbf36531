import { systemClock } from "../../src/core/mod.ts";

systemClock.every("1h", () => console.log("background"), { background: true });
systemClock.after(5, () => console.log("foreground"));
