/** The one style sheet of the site layout. It styles plain elements, and the classes of `views`. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --ink: light-dark(#1b2430, #e6eaf0); --soft: light-dark(#566173, #a3adbd);
  --page: light-dark(#f6f7f9, #14181f); --card: light-dark(#fff, #1d232d);
  --line: light-dark(#d9dee6, #343d4b); --edge: light-dark(#7c8696, #7a8596);
  --accent: light-dark(#1557c0, #8ab4ff); --bad: light-dark(#b3261e, #ff9d94);
  --good: light-dark(#17692f, #7fd996);
}
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--ink); font: 16px/1.5 system-ui, sans-serif;
  overflow-wrap: anywhere }
a { color: var(--accent) }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px }
h1 { font-size: 1.6rem; line-height: 1.25; margin: 0 0 1rem }
h2 { font-size: 1.15rem; margin: 2rem 0 .75rem }
.skip { position: absolute; left: -100vw; padding: .5rem 1rem; background: var(--card) }
.skip:focus { left: 0 }
body > header { background: var(--card); border-bottom: 1px solid var(--line) }
body > header nav, main { max-width: 64rem; margin: 0 auto; padding: .75rem 1rem }
main { padding-block: 2rem }
nav, .row { display: flex; flex-wrap: wrap; align-items: center; gap: .5rem 1.1rem }
nav a { text-decoration: none; padding-block: .25rem }
nav a:hover, nav a[aria-current] { text-decoration: underline; text-underline-offset: .4em }
nav .site { margin-right: auto; font-weight: 700; color: inherit }
.tabs { margin-bottom: 1.5rem; padding-bottom: .5rem; border-bottom: 1px solid var(--line) }
.row { margin-block: 1rem; gap: .5rem .75rem }
.row > :is(h1, p):first-child { margin: 0 auto 0 0 }
.card { max-width: 30rem; padding: 1.25rem; background: var(--card);
  border: 1px solid var(--line); border-radius: .5rem }
.field { margin: 0 0 1rem; padding: 0; border: 0 }
.field > label, legend { display: block; font-weight: 600 }
.field-checkbox > label { display: inline; font-weight: 400 }
.field-hint, .muted { margin: 0; color: var(--soft); font-size: .9rem }
.field-error { margin: .25rem 0 0; color: var(--bad) }
input, textarea, select, button { font: inherit }
input:not([type=checkbox], [type=radio]), textarea, select { width: 100%; margin-top: .25rem;
  padding: .5rem .6rem; color: inherit; background: var(--card); border: 1px solid var(--edge);
  border-radius: .375rem }
.row input[type=search] { flex: 1 1 8rem; width: 0; max-width: 22rem; margin: 0 }
textarea { min-height: 7rem }
[aria-invalid] { border-color: var(--bad) !important }
button, .button { display: inline-block; padding: .5rem 1rem; border: 1px solid var(--accent);
  border-radius: .375rem; background: var(--accent); color: var(--card); font-weight: 600;
  text-decoration: none; white-space: nowrap; cursor: pointer }
button.quiet { background: none; color: var(--accent) }
button.danger { background: var(--bad); border-color: var(--bad) }
:is(header, td) button { padding: .2rem .7rem }
.flash, .form-errors { margin: 0 0 1rem; padding: .6rem 1rem; background: var(--card);
  border: 1px solid var(--line); border-left: 4px solid var(--good); border-radius: .375rem }
.flash.error, .form-errors { border-left-color: var(--bad) }
.form-errors :is(p, ul) { margin: 0 } .form-errors ul { padding-left: 1.2rem }
.form-errors p + p { margin-top: .5rem } .card > .row:last-child { margin-bottom: 0 }
.form-errors a { color: var(--bad) } .form-errors:focus { outline: 3px solid var(--bad) }
.scroll { position: relative; overflow-x: auto; background: var(--card);
  border: 1px solid var(--line); border-radius: .5rem }
table { width: 100%; border-collapse: collapse; overflow-wrap: normal }
th, td { padding: .55rem .8rem; text-align: left; overflow-wrap: break-word }
th { font-size: .9rem } th a { color: inherit }
td { border-top: 1px solid var(--line) }
@media (max-width: 40rem) {
  table, thead, tbody, tbody tr { display: block }
  thead tr { display: flex; flex-wrap: wrap; padding: .3rem 0 }
  thead:not(:has(a)) { position: absolute; clip-path: inset(50%); height: 1px; overflow: hidden }
  tbody tr { padding: .5rem 0; border-top: 1px solid var(--line) }
  th, td { padding: .15rem .8rem; border: 0 }
  td { display: block; overflow-wrap: anywhere } td:empty { display: none }
  td[data-label]:not(:first-child)::before { content: attr(data-label) ": "; color: var(--soft) }
  td form { display: inline }
}
.filters { align-items: start } .filters .field { margin: 0; flex: 1 1 9rem; min-width: 0; max-width: 16rem }
.row select { width: auto; max-width: 100%; margin: 0 } .filters select { width: 100%; margin-top: .25rem }
pre { padding: .75rem; white-space: pre-wrap; font-size: .85rem; background: var(--card);
  border: 1px solid var(--line); border-radius: .375rem }
details { margin-block: .5rem; padding: .5rem .8rem; background: var(--card);
  border: 1px solid var(--line); border-radius: .5rem }
summary { cursor: pointer }
iframe { width: 100%; height: 24rem; background: #fff; border: 1px solid var(--line) }
dl { display: grid; grid-template-columns: auto 1fr; gap: .25rem 1rem; margin: 0 0 1rem }
dt { color: var(--soft); overflow-wrap: normal } dd { margin: 0; white-space: pre-wrap }
`;
