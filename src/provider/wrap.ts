import { checkText, mustBe } from "../internal/mod.ts";
import type { Provider } from "./types.ts";

export function checkProvider<Checked extends Provider>(provider: Checked): Checked {
  if (Object(provider) !== provider) {
    throw new TypeError(mustBe("A provider", "an object", provider));
  }
  checkText("A provider's name", provider.name);
  return provider;
}
