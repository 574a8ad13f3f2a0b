import assert from "node:assert/strict";
import { test } from "node:test";
import { check, cli, excluding, makeSet, map, refs, textKey, topic } from "../helpers.ts";

/** Each filter breaks the link to the topic of its name, and each resource defines the key of its name. */
const FILTERS = ["cli", "file", "param", "profile"];
const SET = {
  "guide.ditamap": map(
    refs("a.dita") + FILTERS.map((name) => `<topicref href="${name}.dita" audience="${name}"/>`).join(""),
  ),
  "a.dita": topic("a", `<p>${FILTERS.map((name) => `<xref href="${name}.dita"/>`).join("")}</p>`),
  ...Object.fromEntries(
    FILTERS.flatMap((name) => [
      [`${name}.dita`, topic(name)],
      [`${name}.ditaval`, excluding("audience", name)],
    ]),
  ),
  "web.cfg": "args.filter=file.ditaval",
};
const deliverable = (id: string, context = "", params = ""): string =>
  `  - { id: ${id}, context: { input: guide.ditamap, ${context} }, publication: { transtype: html5, params: [${params}] } }\n`;
const PROJECT = `deliverables:\n${[
  deliverable("plain"),
  deliverable("param", "", "{ name: args.filter, path: param.ditaval }"),
  deliverable("profile", "profiles: { ditavals: [profile.ditaval] }"),
].join("")}`;

/** The subjects of each deliverable's errors. */
async function errorsIn(cwd: string): Promise<Record<string, string>> {
  const { summary, findings } = await check({ cwd });
  const subjectsOf = (name: string): string[] =>
    findings.flatMap((each) =>
      each.severity === "error" && each.deliverables.includes(name) ? each.subject : [],
    );
  return Object.fromEntries(summary.deliverables.map((name) => [name, subjectsOf(name).join()]));
}

const CALLS: [script: string, errors: Record<string, string>][] = [
  ["dita -p p.yaml --filter=cli.ditaval", { plain: "cli.dita", param: "cli.dita", profile: "profile.dita" }],
  [
    "dita -p p.yaml --filter=cli.ditaval --propertyfile web.cfg",
    { plain: "file.dita", param: "file.dita", profile: "profile.dita" },
  ],
  [
    "dita -p p.yaml --deliverable plain --filter cli.ditaval",
    { plain: "cli.dita", param: "param.dita", profile: "profile.dita" },
  ],
  [
    "for f in cli file; do dita -p p.yaml --deliverable=plain --filter $f.ditaval; done\ndita -p p.yaml",
    {
      plain: "",
      "plain-cli": "cli.dita",
      "plain-file": "file.dita",
      param: "param.dita",
      profile: "profile.dita",
    },
  ],
  ["dita -p p.yaml -i gone.ditamap -f pdf", { plain: "", param: "param.dita", profile: "profile.dita" }],
];

for (const [script, errors] of CALLS)
  test(`a plain run and init build what DITA-OT does for: ${script.replaceAll("\n", "; ")}`, async () => {
    const cwd = makeSet({ ...SET, "p.yaml": PROJECT, "b.sh": script });
    assert.deepEqual(await errorsIn(cwd), errors);
    assert.equal(cli(cwd, ["init"]).status, 0);
    assert.deepEqual(await errorsIn(cwd), errors);
  });

test("--resource replaces the resources of a project, and of the one that it includes", async () => {
  const cwd = makeSet({
    "guide.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", '<p><ph keyref="given"/><ph keyref="declared"/></p>'),
    "given.ditamap": map(textKey("given")),
    "declared.ditamap": map(textKey("declared")),
    "site.yaml": `deliverables:\n${deliverable("site", "", "{ name: args.resources, path: declared.ditamap }")}`,
    "all.json": '{ "includes": ["site.yaml"] }',
    "b.sh": "dita --project=all.json --resource=given.ditamap",
  });
  assert.deepEqual(await errorsIn(cwd), { site: "declared" });
});

test("a parameter beside --project overrides the project's", () => {
  const cwd = makeSet({
    "guide.ditamap": map(refs("a.dita")),
    "a.dita": topic("a"),
    "p.yaml": `deliverables:\n${deliverable("site", "", "{ name: args.outext, value: .html }")}`,
    "b.sh": "dita --project=p.yaml --args.outext=.php",
  });
  assert.match(cli(cwd, ["pages"]).stdout, /^a\.php/m);
});

test("a filter beside --project that is not there fails the run", async () => {
  const cwd = makeSet({
    ...SET,
    "p.yaml": `deliverables:\n${deliverable("plain")}`,
    "b.sh": "dita -p p.yaml --filter gone.ditaval",
  });
  const { findings } = await check({ cwd });
  assert.deepEqual(
    findings.map(({ file, severity, subject }) => [file, severity, subject]),
    [["b.sh", "error", "gone.ditaval"]],
  );
});
