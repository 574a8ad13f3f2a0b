export const STYLE = `
:root { color-scheme: light dark; --ink: #1c2128; --quiet: #59636e; --paper: #fff; --panel: #f4f6f8; --rule: #d0d7de;
  --link: #0a58ca; --error: #c4202c; --warning: #8a5a00; --info: #0a58ca; --good: #16753a; --mark: #ffe9a8; }
@media (prefers-color-scheme: dark) { :root { --ink: #e6eaef; --quiet: #a0aab5; --paper: #11151b; --panel: #1b212a; --rule: #39424e;
  --link: #7cb7ff; --error: #ff8b85; --warning: #e9b949; --info: #7cb7ff; --good: #63d083; --mark: #5b4510; } }
body { margin: 0 auto; padding: 1rem 1.5rem 3rem; max-width: 68rem; font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper); }
h1 { font-size: 1.4rem; margin: .5rem 0 0; } h1 span { font-weight: 500; margin-left: .5rem; }
h2 { font-size: 1.05rem; margin: 1.3rem 0 .4rem; } p { margin: .3rem 0; }
h2, p, td, li { overflow-wrap: anywhere; }
a { color: var(--link); } main:focus { outline: none; } :focus-visible { outline: 2px solid var(--link); outline-offset: 2px; }
nav { display: flex; gap: 1.2rem; padding: .5rem 0; border-bottom: 1px solid var(--rule); font-weight: 600; }
.quiet, th, label { color: var(--quiet); } .broken { color: var(--error); } .passed { color: var(--good); }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); gap: 0 2.5rem; }
table { width: 100%; border-collapse: collapse; }
th, td { text-align: left; vertical-align: top; padding: .2rem .8rem .2rem 0; border-bottom: 1px solid var(--rule); }
th { font-weight: 500; white-space: nowrap; }
.filters { display: flex; flex-wrap: wrap; gap: .8rem; margin: .6rem 0; } .filters > :first-child { flex: 1 1 14rem; }
label { display: block; font-size: .85rem; }
input, select, button { font: inherit; color: inherit; background: var(--panel); border: 1px solid var(--rule); border-radius: 5px; padding: .3rem .5rem; }
input { width: 100%; box-sizing: border-box; } select { max-width: 16rem; } button { margin-top: .6rem; cursor: pointer; }
.findings { list-style: none; padding: 0; margin: 0; }
.finding { border-left: 3px solid var(--tone); padding: .1rem 0 .1rem .8rem; margin: .9rem 0; } .finding b { color: var(--tone); }
.cause { border-left: 3px solid var(--tone); padding-left: .8rem; margin: .6rem 0; } .cause b { color: var(--tone); } summary { cursor: pointer; }
.key { border: 1px solid var(--error); border-radius: 5px; padding: 0 .4rem; margin-left: .6rem; white-space: nowrap; }
.key.centre { border: 2px solid var(--ink); } .key.missing { border-style: dashed; }
.error { --tone: var(--error); } .warning { --tone: var(--warning); } .info { --tone: var(--info); }
pre { margin: .3rem 0; padding: .4rem .6rem; background: var(--panel); border-radius: 5px; white-space: pre-wrap; font-size: 13px; }
mark { background: var(--mark); color: inherit; }
svg { width: 100%; margin: .8rem 0; overflow: visible; } svg text { font: 12px ui-monospace, monospace; fill: var(--ink); }
.node rect { fill: var(--panel); stroke: var(--rule); } .node:hover rect, .node:focus rect { stroke: var(--link); stroke-width: 2; }
.centre rect { stroke: var(--ink); stroke-width: 2; } .faulty rect, .missing rect { stroke: var(--error); }
.missing rect, .edge.broken { stroke-dasharray: 5 3; } .edge { fill: none; stroke: var(--quiet); } .edge.broken { stroke: var(--error); }
`;
