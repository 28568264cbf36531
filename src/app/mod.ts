/**
 * An application made of modules, with accounts, an admin panel and an OpenAPI description.
 *
 * @example
 * ```ts
 * import { Hono } from "hono";
 * import { App } from "@keelson/kit/app";
 *
 * const routes = new Hono().get("/", (c) => c.text("hello"));
 * export const app = new App({ modules: [{ name: "greeting", routes }] });
 * ```
 *
 * @module
 */
export { Accounts, type AccountsOptions } from "./accounts/accounts.ts";
export { accountCommand, type AccountCommandOptions } from "./accounts/command.ts";
export type { Account, NewAccount } from "./accounts/model.ts";
export type { AccountPage, AccountPageName, AccountPageProps } from "./accounts/pages.ts";
export { ACCOUNT_WORDING, type AccountPhrase } from "./accounts/wording.ts";
export { adminPanel, type AdminPanelOptions } from "./admin/panel.ts";
export type {
  AdminAction,
  AdminChoice,
  AdminField,
  AdminFilter,
  AdminQuery,
  AdminRecord,
  AdminResource,
} from "./admin/resource.ts";
export { tableResource, type TableResourceOptions } from "./admin/table/resource.ts";
export { App, type AppOptions } from "./app.ts";
export type { AppModule } from "./module.ts";
export { openApi, type OpenApiDocument, type OpenApiOptions } from "./openapi/document.ts";
export {
  endpoint,
  type EndpointGiven,
  type EndpointHandler,
  type EndpointInput,
  type EndpointOptions,
} from "./openapi/endpoint.ts";
export { siteLayout, type SiteLayoutOptions, type SiteLink } from "./site/layout.ts";
export {
  type AssetsBinding,
  StaticFiles,
  type StaticFilesOptions,
  type StaticFolder,
  staticUrl,
} from "./site/static.ts";
