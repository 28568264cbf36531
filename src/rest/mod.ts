/**
 * A client for HTTP APIs, with authentication, safe retries, and pipelines of dependent calls.
 *
 * @example
 * ```ts
 * import { RestClient } from "@keelson/kit/rest";
 *
 * const api = new RestClient({ baseUrl: "https://api.example.com", retry: { attempts: 3 } });
 *
 * export function user(id: string): Promise<{ name: string }> {
 *   return api.getJson("/users/{id}", { params: { id } });
 * }
 * ```
 *
 * @module
 */
export type { RestAuth, TokenProvider } from "./auth.ts";
export { RestClient, type RestClientOptions, type RestJsonOptions } from "./client.ts";
export { RestError, type RestErrorCode, type RestErrorDetails } from "./errors.ts";
export type { RestHeaders } from "./headers.ts";
export type { NextLink, RestPagesOptions } from "./pages.ts";
export type { PipelineOptions } from "./pipeline.ts";
export type { RestCallOptions, RestRequest } from "./request.ts";
export type { RestResponse } from "./response.ts";
export { PipelineError, type PipelineResults, type StepResult } from "./results.ts";
export type { Fetch } from "./transport.ts";
export type { OAuth2Options, OAuth2SecretlessOptions } from "./token-request.ts";
export type { PathParams, Query, UrlValue } from "./url.ts";
export type { PipelineStep } from "./waves.ts";
