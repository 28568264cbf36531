/** One question for a {@linkcode Model}. */
export interface ModelRequest {
  /** The standing instructions. */
  readonly system: string;
  /** The question. */
  readonly prompt: string;
  /** Cancels it. */
  readonly signal?: AbortSignal;
}

/** A language model, as far as the stages need one. */
export interface Model {
  /** The whole answer. Rejects rather than return one that was cut short. */
  complete(request: ModelRequest): Promise<string>;
}
