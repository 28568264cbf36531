import { fromJson, type JsonObject, toBinary, toJson } from "@bufbuild/protobuf";
import { checkOptions, checkText } from "../../internal/mod.ts";
import { fabricType } from "./fabric-schema.ts";
import type { LoadReport } from "../report/report.ts";

/** One protobuf message, in both of its encodings. */
export interface FabricMessage {
  /** The wire format. */
  binary: Uint8Array;
  /** The canonical JSON mapping. */
  json: Record<string, unknown>;
}

/** A run, in the contracts of Algoryn Fabric (package `algoryn.fabric.v1`). */
export interface FabricEvents {
  /** The id of `run`, and the `run_id` of `completed`. */
  runId: string;
  /** A `RunEvent`, with its `MetricSnapshot`. */
  run: FabricMessage;
  /** An `Event` of the type `EVENT_TYPE_RUN_COMPLETED`. */
  completed: FabricMessage;
}

/** Options for {@linkcode fabricEvents}. */
export interface FabricOptions {
  /** The service that was tested. Default: the report's name. */
  service?: string;
  /** The tool that the events come from. Default: `"keelson"`. */
  source?: string;
}

function encode(typeName: string, fields: JsonObject): FabricMessage {
  const type = fabricType(typeName);
  const message = fromJson(type, fields);
  return { binary: toBinary(type, message), json: toJson(type, message) as JsonObject };
}

function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(6)}s`;
}

/** Turns a report into a Fabric `RunEvent` and a run-completed `Event` that share a run id. */
export function fabricEvents(report: LoadReport, options: FabricOptions = {}): FabricEvents {
  checkOptions("fabricEvents", options, ["service", "source"]);
  const service = checkText("service", options.service ?? report.name).toWellFormed();
  const source = checkText("source", options.source ?? "keelson");
  const { latency, passed, started_at, status_codes, errors } = report;
  const { total, failed, rps, error_rate, duration_ms } = report.summary;
  const runId = `${source}-${report.id}`;
  const duration = seconds(duration_ms);
  const ended_at = new Date(Date.parse(started_at) + duration_ms).toISOString();
  const times = Object.entries(latency).map(([key, ms]) => [key.replace("_ms", ""), seconds(ms)]);

  return {
    runId,
    run: encode("RunEvent", {
      id: runId,
      source,
      started_at,
      ended_at,
      snapshot: {
        source,
        service,
        timestamp: started_at,
        window: duration,
        total,
        failed,
        rps,
        latency: Object.fromEntries(times),
        status_codes,
        errors,
      },
      thresholds: report.thresholds.map(({ description, pass }) => ({ description, pass })),
      passed,
    }),
    completed: encode("Event", {
      id: `${source}-event-${report.id}`,
      type: "EVENT_TYPE_RUN_COMPLETED",
      source,
      timestamp: ended_at,
      run_completed: {
        run_id: runId,
        service,
        passed,
        duration,
        summary: { total, failed, rps, error_rate, p99_ms: latency.p99_ms },
      },
    }),
  };
}
