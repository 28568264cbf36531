// Lines are SVG that stretches; labels are HTML placed by percentage. So a chart fits any width
// with its text at one size, and needs no script.
import { html } from "hono/html";
import type { Axis } from "./axes.ts";

/** Escaped HTML. */
export type Markup = ReturnType<typeof html>;

export interface Series {
  label: string;
  tone: string;
  /** One for each position; `undefined` leaves a gap. */
  values: (number | undefined)[];
  style?: "dashed" | "area";
}

export interface Chart {
  title: string;
  x: Axis;
  y: Axis;
  positions: { value: number; label: string }[];
  series: Series[];
  show(value: number): string;
}

function round(percent: number): number {
  return Math.round(percent * 100) / 100;
}

/** The unbroken runs of a series, as coordinates. */
function runsOf({ x, y, positions }: Chart, { values }: Series): [number, number][][] {
  const runs: [number, number][][] = [[]];
  values.forEach((value, at) => {
    if (value === undefined) runs.push([]);
    else runs.at(-1)!.push([round(x.place(positions[at].value)), round(100 - y.place(value))]);
  });
  return runs.filter((run) => run.length > 0);
}

function draw(chart: Chart, series: Series): Markup[] {
  const path = (style: string, d: string): Markup =>
    html`
      <path class="${series.tone} ${style}" d="${d}" />
    `;
  return runsOf(chart, series).flatMap((run) => {
    const line = `M${run.join("L")}`;
    if (run.length === 1) return [path("dots", `${line}h0`)];
    if (series.style !== "area") return [path(series.style ?? "", line)];
    return [path("area", `${line}V100H${run[0][0]}Z`), path("", line)];
  });
}

/** A strip around one position, which shows its values under the pointer. */
function probe({ x, positions, series, show }: Chart, at: number): Markup {
  const [before, here, after] = [at - 1, at, at + 1]
    .map((index) => positions[index] && x.place(positions[index].value));
  const left = before === undefined ? 0 : (before + here) / 2;
  const right = after === undefined ? 100 : (here + after) / 2;
  const lines = series.map(({ label, tone, values: { [at]: value } }) =>
    html`<span class="key ${tone}">${label}: ${value === undefined ? "none" : show(value)}</span>`
  );
  const side = left < 5 && right > 60 ? "inside" : here > 50 ? "before" : "after";
  const tip = html`<div class="tip ${side}"><b>${positions[at].label}</b>${lines}</div>`;
  return html`<div class="probe" style="left:${round(left)}%;width:${
    round(right - left)
  }%">${tip}</div>`;
}

export function chart(spec: Chart): Markup {
  const { title, x, y, series, positions } = spec;
  const keys = series.map(({ label, tone, style }) =>
    html`<span class="key ${tone} ${style}">${label}</span>`
  );
  const rules = y.ticks.map(({ value, label }) =>
    html`<div class="y" style="bottom:${round(y.place(value))}%"><span>${label}</span></div>`
  );
  const marks = x.ticks.map(({ value, label }, at) => {
    const minor = x.ticks.length > 5 && at % 2 === 1 ? "minor" : "";
    return html`<div class="x ${minor}" style="left:${round(x.place(value))}%">${label}</div>`;
  });
  // The first series matters most, so it is drawn last and lies on top.
  const lines = series.toReversed().map((one) => draw(spec, one));
  return html`
    <h2>${title}</h2>
    <div class="legend">${keys}</div>
    <div class="plot" role="img" aria-label="${title}">
      ${rules}${marks}
      <svg viewBox="0 0 100 100" preserveAspectRatio="none">${lines}</svg>
      ${positions.map((_, at) => probe(spec, at))}
    </div>
  `;
}
