// Data flows one way through these folders of src/, and the later ones wire the stages together.
const STAGES = ["support", "config", "xml", "harvest", "resolve", "verify", "rules", "findings", "report"];
const WIRING = ["discover", "external", "edit", "run", "editor", "cli"];
const ORDER = [...STAGES, ...WIRING];

const forbid = (name, from, to) => ({ name, severity: "error", from, to });

export default {
  forbidden: [
    forbid("no-cycle", {}, { circular: true }),
    forbid("no-unresolved", {}, { couldNotResolve: true, path: "^\\." }),
    ...ORDER.slice(0, -1).map((stage, index) =>
      forbid("one-way", { path: `^src/${stage}/` }, { path: `^src/(${ORDER.slice(index + 1).join("|")})/` }),
    ),
    forbid("model-is-a-leaf", { path: "^src/resolve/model/" }, { path: "^src/resolve/(?!model/)" }),
    forbid("parser-behind-engine", { pathNot: "^src/xml/engine/" }, { path: "libxmljs2|libxml2-wasm" }),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: "node_modules" } },
};
