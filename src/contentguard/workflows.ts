import type { Finding, Stage } from "./stage.ts";

/**
 * Chooses which stages run, through `evaluate`, and returns the finding that decides. Returning
 * none denies the call.
 */
export type Workflow = (
  stages: readonly Stage[],
  evaluate: (stage: Stage) => Promise<Finding>,
) => Promise<Finding | undefined>;

/** The first stage that does not escalate decides. */
export const escalatory: Workflow = async (stages, evaluate): Promise<Finding | undefined> => {
  for (const stage of stages) {
    const finding = await evaluate(stage);
    if (finding.verdict !== "escalate") return finding;
  }
  return undefined;
};

/** Every stage runs. Any denial denies; failing that any `modify` stands; failing that any `allow`. */
export const paranoid: Workflow = async (stages, evaluate): Promise<Finding | undefined> => {
  const findings: Finding[] = [];
  for (const stage of stages) findings.push(await evaluate(stage));
  return strictest(findings);
};

/** The first denial, else the first `modify`, else the first `allow`. */
export function strictest<Judged extends Pick<Finding, "verdict">>(
  findings: readonly Judged[],
): Judged | undefined {
  const first = (wanted: string): Judged | undefined =>
    findings.find(({ verdict }) => verdict === wanted);
  return first("deny") ?? first("modify") ?? first("allow");
}
