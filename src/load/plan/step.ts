import { checkOptions, checkText } from "../../internal/mod.ts";
import { compileChecks, compileRegExp } from "../http/checks.ts";
import type { CookieJar } from "../http/cookies.ts";
import { CheckError, compileJsonPath, Reply } from "../http/reply.ts";
import { entriesOf, type HttpRequest, type TargetDefaults } from "../http/target.ts";
import type {
  Transport,
  TransportMeter,
  TransportRequest,
  TransportSend,
} from "../http/transport.ts";
import { checkThinkTime } from "../http/visitor.ts";
import { inText } from "./escape.ts";
import { compileRequest } from "./request.ts";
import type { Scope, Templates } from "./templates.ts";
import type { Extraction, PlanStep } from "./types.ts";

/** A request of a plan with its checks and extractions, ready to send. */
export interface Step {
  name: string;
  written: HttpRequest;
  thinkMs: [least: number, most: number] | undefined;
  /** All that it takes, for a request with no template, check or cookie. */
  plain?: TransportSend;
  /** Rejects if the reply fails. */
  send(
    scope: Scope,
    signal: AbortSignal,
    meter: TransportMeter,
    jar?: CookieJar,
  ): Promise<{ status: number }>;
}

/** What the steps of one target or journey have in common. */
export interface StepSetting {
  /** Absent in a plan of one plain target. */
  defaults: TargetDefaults | undefined;
  templates: Templates;
  transport: Transport;
  inJourney: boolean;
  hide(text: string): string;
}

interface Extractor {
  name: string;
  readsBody: boolean;
  find(reply: Reply, jar: CookieJar): unknown;
}

const SOURCES = ["json", "header", "cookie", "regex"] as const;

function compileExtraction(owner: string, name: string, extraction: Extraction): Extractor {
  const given = Object(extraction) === extraction
    ? Object.entries(checkOptions(owner, extraction as Record<string, string>, SOURCES))
    : [];
  if (given.length !== 1) {
    throw new TypeError(`${owner} must have one of ${SOURCES.join(", ")}, as in { json: id }`);
  }
  const [[source, text]] = given;
  const key = `${owner}.${source}`;
  checkText(key, text);
  if (source === "header") return { name, readsBody: false, find: (reply) => reply.header(text) };
  if (source === "cookie") return { name, readsBody: false, find: (_, jar) => jar.get(text) };
  if (source === "json") {
    const follow = compileJsonPath(key, text);
    return { name, readsBody: true, find: (reply) => follow(reply.json()) };
  }
  const pattern = compileRegExp(key, text);
  return { name, readsBody: true, find: (reply) => pattern.exec(reply.text())?.slice(0, 2).at(-1) };
}

/** Compiles `step`, which stands at `owner` in the plan. */
export function compileStep(owner: string, step: PlanStep, setting: StepSetting): Step {
  const { defaults, templates, transport, inJourney, hide } = setting;
  const { name, extract = {}, think, ...target } = step;
  const { written, render } = compileRequest(owner, target, defaults, templates);
  const checks = compileChecks<Scope>(
    `${owner}.checks`,
    target.checks,
    (key, text) => templates.compile(key, templates.mark(text), inText),
  );
  const extractors = entriesOf(`${owner}.extract`, extract)
    .map(([key, extraction]) => compileExtraction(`${owner}.extract.${key}`, key, extraction));
  for (const extractor of extractors) templates.extracted.add(extractor.name);

  const readsBody = checks.keep === "body" || extractors.some((one) => one.readsBody);
  // A journey needs the headers of every reply, for its cookies.
  const keep = readsBody ? "body" : inJourney ? "headers" : checks.keep;
  const fixed: TransportRequest = { ...written, keep };
  const sendFixed = transport.prepare(fixed);
  const exchange: Step["send"] = async (scope, signal, meter, jar) => {
    const own = render ? Object.assign(render(scope), { keep }) : fixed;
    const request = jar?.addTo(own) ?? own;
    const answer = await (request === fixed ? sendFixed : transport.prepare(request))(
      signal,
      meter,
    );
    jar?.keep(request, answer.headers);
    const reply = new Reply(answer);
    checks.verify(reply, scope);
    for (const { name, find } of extractors) {
      const value = find(reply, jar!) ?? undefined;
      if (value === undefined) {
        throw new CheckError(reply.status, `The reply has nothing for ${name}`);
      }
      scope.values!.set(name, value);
    }
    return reply;
  };
  const isPlain = !render && !inJourney && target.checks === undefined;
  return {
    name: checkText(
      `${owner}.name`,
      name ?? hide(`${written.method} ${written.path.split("?")[0]}`),
    ),
    written,
    thinkMs: think === undefined ? undefined : checkThinkTime(`${owner}.think`, think),
    plain: isPlain ? sendFixed : undefined,
    send: exchange,
  };
}
