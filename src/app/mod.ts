/**
 * An application made of modules, with accounts, an admin panel and an OpenAPI description.
 *
 * @module
 */
export { Accounts, type AccountsOptions } from "./accounts/accounts.ts";
export type { Account, NewAccount } from "./accounts/model.ts";
export { adminPanel, type AdminPanelOptions } from "./admin/panel.ts";
export type { AdminField, AdminQuery, AdminRecord, AdminResource } from "./admin/resource.ts";
export { tableResource, type TableResourceOptions } from "./admin/table.ts";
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
