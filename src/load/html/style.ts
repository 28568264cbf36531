export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --line: #e2e5ea; --ink: #171c24; --soft: #5b6575;
  --blue: #2563eb; --violet: #8b3fd9; --teal: #0d8f86; --grey: #8b95a5;
  --red: #cf2233; --amber: #b45f06; --green: #15803d;
}
@media (prefers-color-scheme: dark) { :root {
  --page: #0f1217; --card: #181c23; --line: #2a303a; --ink: #e7eaef; --soft: #9aa4b3;
  --blue: #6ea2ff; --violet: #c393fa; --teal: #3ccfc0; --grey: #7d8797;
  --red: #ff7580; --amber: #f2b04c; --green: #52d089;
} }
.blue { --tone: var(--blue) } .violet { --tone: var(--violet) } .teal { --tone: var(--teal) }
.grey { --tone: var(--grey) } .red { --tone: var(--red) } .amber { --tone: var(--amber) }
.green { --tone: var(--green) }
* { box-sizing: border-box }
body {
  margin: 0; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
  font-variant-numeric: tabular-nums; overflow-wrap: anywhere;
}
main { max-width: 1120px; margin: auto; padding: 32px 24px; display: grid; gap: 16px }
main > *, .pair > * { min-width: 0 }
h1 { margin: 10px 0 2px; font-size: 26px; line-height: 1.25; letter-spacing: -.01em }
h2 { margin: 0 0 10px; font-size: 15px }
p { margin: 0 }
.note, footer { color: var(--soft); font-size: 13px }
section .note { margin-top: 10px }
.verdict { display: flex; flex-wrap: wrap; gap: 4px 12px; align-items: center; font-weight: 500 }
.badge {
  padding: 3px 14px; border-radius: 99px; background: var(--tone); color: var(--card);
  font-weight: 700; white-space: nowrap;
}
section, .tiles div {
  background: var(--card); border: 1px solid var(--line); border-radius: 10px; padding: 16px 18px;
}
.warnings {
  border-color: color-mix(in srgb, var(--amber) 45%, var(--card));
  background: color-mix(in srgb, var(--amber) 8%, var(--card));
}
.warnings h2 { color: var(--amber); margin-bottom: 4px }
.warnings ul { margin: 0; padding-left: 20px }
.tiles { display: grid; grid-template-columns: repeat(6, 1fr); gap: 12px; margin: 0 }
.tiles div { padding: 12px 16px }
.tiles dt { color: var(--soft); font-size: 13px }
.tiles dd { margin: 0; font-size: 23px; font-weight: 650; color: var(--tone, inherit) }
.tiles small { display: block; font-size: 12px; font-weight: 400; color: var(--soft) }
.pair { display: grid; grid-template-columns: 1fr 1fr; gap: 16px }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse }
th, td { padding: 7px 0 7px 14px; text-align: right; white-space: nowrap }
th { color: var(--soft); font-size: 13px; font-weight: 500 }
td { border-top: 1px solid var(--line) }
tr > :first-child { padding-left: 0; text-align: left }
.wrap td:first-child { white-space: normal; width: 100% }
td small { display: block; font-size: 12px; color: var(--tone, var(--soft)) }
.parts td { vertical-align: top }
.parts td:first-child { min-width: 180px }
.mark { color: var(--tone); font-weight: 700 }
.bar { height: 5px; min-width: 3px; margin-top: 3px; border-radius: 3px; background: var(--tone) }
.legend { display: flex; flex-wrap: wrap; gap: 0 16px; font-size: 13px; color: var(--soft) }
.key::before {
  content: ""; display: inline-block; width: 14px; margin-right: 6px; vertical-align: middle;
  border-top: 3px solid var(--tone);
}
.key.dashed::before { border-top-style: dotted }
.plot { position: relative; height: 220px; margin: 18px 14px 28px 56px; font-size: 12px }
.plot svg { position: absolute; width: 100%; height: 100%; overflow: visible }
.plot path {
  fill: none; stroke: var(--tone); stroke-width: 2; stroke-linejoin: round; stroke-linecap: round;
  vector-effect: non-scaling-stroke;
}
.plot path.dashed { stroke-dasharray: 3 5 }
.plot path.dots { stroke-width: 6 }
.plot path.area { fill: var(--tone); fill-opacity: .09; stroke: none }
.x, .y { position: absolute; color: var(--soft); white-space: nowrap }
.x { top: calc(100% + 6px); transform: translateX(-50%) }
.y { left: 0; right: 0; border-top: 1px solid var(--line) }
.y span { position: absolute; right: calc(100% + 8px); top: -10px }
.probe { position: absolute; top: 0; bottom: 0 }
.probe:hover { background: color-mix(in srgb, var(--ink) 8%, transparent) }
.tip {
  display: none; position: absolute; z-index: 1; top: 0; left: 100%; margin: 0 6px;
  padding: 6px 10px; border: 1px solid var(--line); border-radius: 8px; background: var(--card);
  box-shadow: 0 4px 16px #0002; white-space: nowrap; pointer-events: none;
}
.tip.before { left: auto; right: 100% }
.tip.inside { left: 0 }
.tip span { display: block }
.probe:hover .tip { display: block }
@media (max-width: 860px) {
  main { padding: 20px 12px; gap: 12px }
  .pair { grid-template-columns: 1fr; gap: 12px }
  .tiles { grid-template-columns: repeat(3, 1fr) }
}
@media (max-width: 520px) {
  h1 { font-size: 20px }
  section { padding: 14px }
  table { font-size: 14px }
  .tiles { grid-template-columns: 1fr 1fr; gap: 8px }
  .plot { height: 170px; margin-left: 48px }
  .x.minor { display: none }
}
@media print { section { break-inside: avoid } * { print-color-adjust: exact } }
`;
