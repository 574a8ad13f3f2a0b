import assert from "node:assert/strict";
import { test } from "node:test";
import { assertRefused, check, cli, excluding, makeSet, map, refs, topic } from "../helpers.ts";

const SET = {
  "main.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" audience="admin"/>`),
  "a.dita": topic("a", '<xref href="b.dita"/>\n<xref href="gone.dita"/>'),
  "b.dita": topic("b"),
  "user filter.ditaval": excluding("audience", "admin"),
};
const project = (body) => `<project xmlns="https://www.dita-ot.org/project">${body}</project>`;
const PROJECTS = {
  "p/all.xml": project(`<include href="common/parts.yaml"/><include href="all.xml"/>
    <deliverable id="admin"><context idref="plain"/><publication transtype="pdf"/></deliverable>
    <deliverable id="user" name="User guide"><context idref="plain"/><publication idref="filtered"/></deliverable>`),
  "p/common/parts.yaml":
    "contexts: [{ id: plain, input: ../../main.ditamap }]\npublications: [{ id: filtered, transtype: html5, profiles: { ditavals: [../../user%20filter.ditaval] } }]",
  "p/all.json": JSON.stringify({
    includes: ["common/parts.yaml"],
    deliverables: [
      { id: "admin", context: { idref: "plain" } },
      {
        id: "user",
        name: "User guide",
        context: { input: "../main.ditamap" },
        publication: { params: [{ name: "args.filter", path: "../user filter.ditaval" }] },
      },
    ],
  }),
};
const shown = ({ findings }) => findings.map(({ rule, deliverables }) => `${rule} ${deliverables}`);

for (const file of ["p/all.xml", "p/all.json"]) {
  test(`${file} gives deliverables through includes and idrefs`, async () => {
    const cwd = makeSet({ ...SET, ...PROJECTS });
    assert.deepEqual(shown(await check({ cwd, project: file })), [
      "target-filtered user",
      "file-missing admin,user",
    ]);
    assert.deepEqual(shown(await check({ cwd, project: file, deliverables: ["User guide"] })), [
      "target-filtered user",
      "file-missing user",
    ]);
  });
}

test("each file is parsed once for all deliverables", () => {
  const cwd = makeSet({
    ...SET,
    ...PROJECTS,
    ".ditagaterc.yaml": "projects: [p/all.json]\ndeliverables: [{ name: third, map: main.ditamap }]",
  });
  const { stdout, stderr } = cli(cwd, ["--no-cache", "--stats"]);
  assert.match(stdout, /3 deliverables/);
  assert.match(stderr, /Parsed 4 files/);
});

test("a project that cannot be used stops the run", () => {
  const run = (text, name = "p.xml", ...args) =>
    cli(makeSet({ ...SET, [name]: text }), ["--project", name, ...args]);
  const deliverable = (context) => project(`<deliverable id="user">${context}</deliverable>`);
  assertRefused(cli(makeSet(SET), ["--project", "gone.xml"]), /Cannot read the project file .*gone\.xml/);
  assertRefused(run(project("\n<deliverable>")), /p\.xml:2: .*not well-formed/);
  assertRefused(run("deliverables: [", "p.yaml"), /p\.yaml:\d+: Not valid YAML/);
  assertRefused(run(map("")), /not a DITA-OT project file/);
  assertRefused(run(project("")), /has no deliverable/);
  assertRefused(run(deliverable('<context idref="none"/>')), /no context has the id "none"/);
  assertRefused(run(deliverable("<context/>")), /"user" has no input/);
  assertRefused(
    run(deliverable('<context><input href="gone.ditamap"/></context>')),
    /gone\.ditamap is not there/,
  );
  assertRefused(
    run(
      deliverable(
        '<context><input href="main.ditamap"/><profile><ditaval href="gone.ditaval"/></profile></context>',
      ),
    ),
    /gone\.ditaval is not there/,
  );
  assertRefused(
    run(deliverable('<context><input href="main.ditamap"/></context>'), "p.xml", "--deliverable", "usr"),
    /Did you mean "user"/,
  );
  assertRefused(
    run('{"deliverables":[{"context":{"input":"main.ditamap","profiles":{"ditavls":["x"]}}}]}', "p.json"),
    /profile needs "ditavals"/,
  );
});
