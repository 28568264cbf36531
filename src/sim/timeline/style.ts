export const STYLE = `
:root { color-scheme: light dark; --line: light-dark(#c9d1d9, #3d444d); --soft: light-dark(#59636e, #9ba6b2);
  --paper: light-dark(#fff, #0d1117); --card: light-dark(#f3f5f8, #1a212b); --bad: light-dark(#b3261e, #ff8a80);
  --time: 6rem }
body { margin: 1.5rem; font: 14px/1.45 system-ui, sans-serif; background: var(--paper) }
h1 { font-size: 1.25rem; margin: 0; color: var(--bad) }
h1, p { overflow-wrap: anywhere }
p { margin: .4rem 0 }
code, pre, ol { font: 12px/1.45 ui-monospace, monospace }
code { user-select: all }
pre { white-space: pre-wrap; margin: .3rem 0; text-align: left }
main { margin-top: 1rem; min-width: calc(var(--time) + var(--lanes) * 12rem) }
header, li { display: grid; grid-template-columns: var(--time) repeat(var(--lanes), minmax(0, 1fr)) }
header { position: sticky; top: 0; z-index: 1; background: var(--paper) }
h2 { margin: 0 .4rem; padding: .4rem; font-size: 1rem; text-align: center; overflow-wrap: anywhere;
  border: 1px solid var(--line); border-radius: 6px }
ol { margin: 0; padding: .4rem 0; list-style: none; position: relative; isolation: isolate }
ol::before { content: ""; position: absolute; inset: 0 0 0 var(--time); z-index: -1;
  background: linear-gradient(90deg, transparent calc(50% - 1px), var(--line) 0 calc(50% + 1px), transparent 0)
    0 0 / calc(100% / var(--lanes)) 100% }
li { padding: 2px 0 }
li > div { display: flex; gap: .4rem; align-items: baseline; margin: 0 .4rem; padding: 2px .4rem;
  border-radius: 4px; background: var(--card); overflow-wrap: anywhere }
li > div > div { min-width: 0 }
time, small, i { color: var(--soft); font-style: normal }
time { text-align: right; padding: 2px .6rem 0 0 }
summary { cursor: pointer }
b { flex: none; padding: 0 .35rem; border-radius: 9px; color: #fff }
.c0 { background: #0b62c4 } .c1 { background: #1a7f37 } .c2 { background: #8250df }
.c3 { background: #9a6700 } .c4 { background: #bf3989 } .c5 { background: #0e7580 }
li > .step { font-weight: 700 }
li > .arrow { position: relative; justify-content: center; margin: 0 calc(50% / var(--span)) 5px;
  border-radius: 0; border-bottom: 2px solid var(--ink); background: none; --ink: var(--soft) }
.arrow > div { background: var(--paper) }
.arrow::after { content: ""; position: absolute; bottom: -7px; border: 6px solid transparent }
.right::after { right: -6px; border-left: 10px solid var(--ink) }
.left::after { left: -6px; border-right: 10px solid var(--ink) }
li > .reply { border-bottom-style: dashed }
li > .fault { --ink: var(--bad) }
li > .node.fault, li > .failure, mark { background: #b3261e; color: #fff }
li > .node, li > .failure { justify-content: center; font-weight: 700 }
mark { padding: 0 .3rem; border-radius: 3px; white-space: nowrap }
body:not(:has(:checked)) .routine { display: none }
`;
