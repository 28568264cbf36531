// The part of Fabric v0.2.0 that a load test writes, as descriptors made at run time.
import {
  createFileRegistry,
  type DescMessage,
  type FileRegistry,
  fromJson,
  type JsonObject,
} from "@bufbuild/protobuf";
import { DurationSchema, FileDescriptorProtoSchema, TimestampSchema } from "@bufbuild/protobuf/wkt";

const PACKAGE = "algoryn.fabric.v1";
const WELL_KNOWN = [DurationSchema, TimestampSchema];

/** Each field is `number name type`. A type that ends in `[]` is repeated. */
const MESSAGES: Record<string, string> = {
  RunEvent: `1 id string, 2 source string, 3 started_at Timestamp, 4 ended_at Timestamp,
    5 snapshot MetricSnapshot, 6 thresholds ThresholdResult[], 7 passed bool`,
  MetricSnapshot: `1 source string, 2 service string, 3 timestamp Timestamp, 4 window Duration,
    5 total int64, 6 failed int64, 7 rps double, 8 latency LatencyStats,
    9 status_codes MetricSnapshot.StatusCodesEntry[], 10 errors MetricSnapshot.ErrorsEntry[]`,
  LatencyStats: `1 min Duration, 2 mean Duration, 3 p50 Duration, 4 p90 Duration, 5 p95 Duration,
    6 p99 Duration, 7 max Duration`,
  ThresholdResult: "1 description string, 2 pass bool",
  Event: `1 id string, 2 type EventType, 3 source string, 4 timestamp Timestamp,
    10 run_completed RunCompletedPayload`,
  RunCompletedPayload: `1 run_id string, 2 service string, 3 passed bool, 4 duration Duration,
    5 summary RunSummary`,
  RunSummary: "1 total int64, 2 failed int64, 3 rps double, 4 error_rate double, 5 p99_ms double",
};
const SNAPSHOT_MAPS: Record<string, string> = {
  StatusCodesEntry: "1 key int32, 2 value int64",
  ErrorsEntry: "1 key string, 2 value int64",
};

function describeType(type: string): JsonObject {
  if (/^[a-z]/.test(type)) return { type: `TYPE_${type.toUpperCase()}` };
  const typeName = WELL_KNOWN.find(({ name }) => name === type)?.typeName ?? `${PACKAGE}.${type}`;
  return { type: type === "EventType" ? "TYPE_ENUM" : "TYPE_MESSAGE", typeName: `.${typeName}` };
}

function describeFields(fields: string): JsonObject[] {
  return fields.split(",").map((field) => {
    const [number, name, type] = field.trim().split(" ");
    return {
      name,
      number: Number(number),
      jsonName: name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()),
      label: type.endsWith("[]") ? "LABEL_REPEATED" : "LABEL_OPTIONAL",
      ...describeType(type.replace("[]", "")),
    };
  });
}

function buildRegistry(): FileRegistry {
  const maps = Object.entries(SNAPSHOT_MAPS)
    .map(([name, fields]) => ({
      name,
      field: describeFields(fields),
      options: { mapEntry: true },
    }));
  const eventTypes = ["UNSPECIFIED", "RUN_COMPLETED"]
    .map((name, number) => ({ name: `EVENT_TYPE_${name}`, number }));
  const imports = WELL_KNOWN.map(({ file }) => file);
  const file = fromJson(FileDescriptorProtoSchema, {
    name: "fabric.proto",
    package: PACKAGE,
    syntax: "proto3",
    dependency: imports.map(({ proto }) => proto.name),
    enumType: [{ name: "EventType", value: eventTypes }],
    messageType: Object.entries(MESSAGES).map(([name, fields]) => ({
      name,
      field: describeFields(fields),
      nestedType: name === "MetricSnapshot" ? maps : [],
    })),
  });
  return createFileRegistry(file, (name) => imports.find(({ proto }) => proto.name === name));
}

let registry: FileRegistry | undefined;

export function fabricType(name: string): DescMessage {
  return (registry ??= buildRegistry()).getMessage(`${PACKAGE}.${name}`)!;
}
