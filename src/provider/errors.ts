import { KeelsonError } from "../core/mod.ts";

/** The ways in which choosing or calling a provider fails, apart from the provider's own errors. */
export type ProviderErrorCode =
  | "PROVIDER_UNAVAILABLE"
  | "PROVIDER_FAILED"
  | "PROVIDER_STATE_CONFLICT"
  | "PROVIDER_STATE_FORMAT";

/** No provider could serve a call, or its state could not be read or saved. */
export class ProviderError extends KeelsonError<ProviderErrorCode> {
  /** The class's name. */
  override name = "ProviderError";
}
