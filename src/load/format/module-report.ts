import { Document, isScalar, visit } from "yaml";
import type { LoadReport, OperationReport, PartReport } from "../report/report.ts";
import { goDuration } from "../report/units.ts";

function describeOperation(
  { total, failed, dropped, timing, latency }: Omit<OperationReport, "histograms">,
): object {
  return {
    executions: total,
    ok: total - failed,
    nok: failed,
    timing: {
      longest: goDuration(timing.max_ms),
      shortest: goDuration(timing.min_ms),
      average: goDuration(timing.mean_ms),
    },
    dropped,
    latency: {
      p50: goDuration(latency.p50_ms),
      p95: goDuration(latency.p95_ms),
      p99: goDuration(latency.p99_ms),
      max: goDuration(latency.max_ms),
    },
  };
}

function describeCauses(part: PartReport | undefined): object {
  return part?.causes.length ? { errors: part.causes } : {};
}

function describeStep(step: PartReport): object {
  return {
    ...describeOperation({ ...step, timing: step.success_latency }),
    ...describeCauses(step),
  };
}

function mapValues<From, To>(record: Record<string, From>, map: (value: From, key: string) => To) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}

/** The report of a run of modules as YAML, in Arbiter's shape. */
export function formatModuleReport(report: LoadReport): string {
  const { started_at, summary: { duration_ms }, modules, warnings } = report;
  if (modules === undefined) throw new TypeError("This report is not from a run of modules");
  const steps = report.parts?.filter(({ kind }) => kind === "step") ?? [];
  const causesOf = (name: string) =>
    describeCauses(report.parts?.find((part) => part.name === name));
  const document = new Document({
    start: started_at,
    end: new Date(Date.parse(started_at) + duration_ms).toISOString(),
    duration: goDuration(duration_ms),
    modules: mapValues(modules, (operations, module) => ({
      operation: mapValues(
        operations,
        (operation, name) => ({
          ...describeOperation(operation),
          ...causesOf(`${module}.${name}`),
        }),
      ),
    })),
    ...steps.length > 0 &&
      { steps: Object.fromEntries(steps.map((step) => [step.name, describeStep(step)])) },
    interrupted: report.interrupted,
    passed: report.passed,
    warnings: warnings.map(({ message }) => message),
    schema_version: report.schema_version,
  });
  // Readers of YAML 1.1 would take these names for booleans.
  visit(document, {
    Pair(_, { key }) {
      if (isScalar(key) && /^(y|n|yes|no|on|off)$/.test(String(key.value))) {
        key.type = "QUOTE_DOUBLE";
      }
    },
  });
  return document.toString({ lineWidth: 0 });
}
