/**
 * Checks an agent's tool calls against what it has read, as a defence against prompt injection.
 *
 * @module
 */
export type { Content, ContentKind, Hit, NewContent, ToolResult, Trust } from "./content.ts";
export { ContentGuard, type ToolCall, type ToolCallResult } from "./guard.ts";
export type { AiSdkModel } from "./models/ai-sdk.ts";
export { anthropicModel } from "./models/anthropic.ts";
export type { ModelOptions } from "./models/endpoint.ts";
export type { Model, ModelRequest } from "./models/model.ts";
export { openAiModel } from "./models/openai.ts";
export type { ContentGuardOptions } from "./options.ts";
export type { SavedContent, SavedContentGuard } from "./saved.ts";
export type {
  ArgumentOrigin,
  Finding,
  Opinion,
  Stage,
  StageRequest,
  TracedArgument,
  Verdict,
} from "./stage.ts";
export { humanApproval, type HumanApprovalOptions } from "./stages/approval.ts";
export { type ModelStageOptions, reviewer, screener } from "./stages/models.ts";
export {
  type ArgumentRule,
  toolPolicy,
  type ToolPolicyOptions,
  type ToolRule,
} from "./stages/policy.ts";
export { type GuardedTools, guardTools, type GuardToolsOptions } from "./tools/guard-tools.ts";
export type { McpClient } from "./tools/mcp.ts";
export { ToolBlockedError } from "./tools/run.ts";
export { escalatory, paranoid, type Workflow } from "./workflows.ts";
