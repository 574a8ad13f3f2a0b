import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { before, describe, test } from "node:test";
import {
  assertRefused,
  cli,
  excluding,
  makeSet,
  map,
  needing,
  onPath,
  read,
  refs,
  ROOT,
  topic,
} from "../helpers.ts";

const DEBIAN_DITA_OT = "/usr/share/dita-ot";
const SOUND = {
  "main.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" audience="admin"/>`),
  "a.dita": topic("a", '<p><xref href="b.dita"/></p>'),
  "b.dita": topic("b"),
  "user $(x) ${basedir}.ditaval": excluding("audience", "admin"),
  "user.ditaval": excluding("audience", "admin"),
};
const BROKEN = { ...SOUND, "b.dita": topic("b", '<p><xref href="gone-${user.home}.dita"/></p>') };
const inFolder = (files) =>
  path.join(
    makeSet(Object.fromEntries(Object.entries(files).map(([name, text]) => [`my docs/${name}`, text]))),
    "my docs",
  );

test("install-plugin refuses a folder that is no DITA-OT", () => {
  assertRefused(cli(makeSet(), ["install-plugin", "."]), /is no DITA-OT/);
});

describe(
  "in a real DITA-OT",
  needing(fs.existsSync(DEBIAN_DITA_OT) && onPath("ant"), "Debian's dita-ot and ant"),
  () => {
    const home = path.join(makeSet(), "dita ot");
    const jars = ["xercesImpl", "xml-resolver", "commons-codec"].map((name) => `/usr/share/java/${name}.jar`);
    const CLASSPATH = [`${home}/lib/dost.jar`, `${home}/lib`, home, ...jars].join(":");

    function build(files, properties = {}) {
      const cwd = inFolder(files);
      const all = {
        "args.input": `${cwd}/main.ditamap`,
        transtype: "xhtml",
        "output.dir": `${cwd}/out`,
        "dita.temp.dir": `${cwd}/temp`,
        ...properties,
      };
      const args = [
        "-f",
        `${home}/build.xml`,
        ...Object.entries(all).map(([name, value]) => `-D${name}=${value}`),
      ];
      const { status, stdout, stderr } = spawnSync("ant", args, {
        cwd,
        env: { ...process.env, CLASSPATH },
        encoding: "utf8",
      });
      return {
        cwd,
        status,
        log: stdout + stderr,
        output: fs.existsSync(`${cwd}/out`) ? fs.readdirSync(`${cwd}/out`) : [],
      };
    }

    before(() => {
      fs.cpSync(DEBIAN_DITA_OT, home, { recursive: true, dereference: true });
      assert.match(cli(ROOT, ["install-plugin", home], { DITA_HOME: DEBIAN_DITA_OT }).stdout, /Installed/);
    });

    test("install-plugin fails when the integrator ends well but takes nothing up", () => {
      const other = makeSet({ "bin/dita": "#!/bin/sh\n" });
      fs.cpSync(DEBIAN_DITA_OT, other, { recursive: true, dereference: true });
      fs.chmodSync(`${other}/bin/dita`, 0o755);
      assertRefused(cli(ROOT, ["install-plugin", other]), /gate/);
    });

    test("a sound set builds, validated through DITA-OT's own catalog", () => {
      const { status, log, output } = build(SOUND);
      assert.match(log, /Passed: 0 errors[^]*validated 3 files/);
      assert.doesNotMatch(log, /Result: /);
      assert.deepEqual([status, output.includes("a.html")], [0, true]);
    });

    test("a broken set stops with no output, and its text is not read as Ant's", () => {
      const { status, log, output, cwd } = build(BROKEN, { "ditagate.report": "reports/r.sarif" });
      assert.match(
        log,
        /b\.dita:3:10 {2}error {2}file-missing.*\n.*"gone-\$\{user\.home\}\.dita"[^]*ditagate found errors/,
      );
      assert.deepEqual([status, output], [1, []]);
      assert.equal(JSON.parse(read(cwd, "reports/r.sarif")).runs[0].results[0].ruleId, "file-missing");
    });

    test("the transtype runs the gate alone, with the build's filter and a chosen rules file", () => {
      assert.deepEqual(build(SOUND, { transtype: "ditagate" }).output, []);
      assert.match(
        build(SOUND, { transtype: "ditagate", "args.filter": "user.ditaval" }).log,
        /target-filtered[^]*BUILD FAILED/,
      );
      assert.equal(
        build(
          { ...BROKEN, "lax.yaml": "rules: { file-missing: warning }" },
          { transtype: "ditagate", "ditagate.config": "lax.yaml" },
        ).status,
        0,
      );
    });

    test("warn-only lets findings through, but not a run that could not check; skip lets all through", () => {
      assert.match(
        build(BROKEN, { transtype: "ditagate", "ditagate.warn-only": "true" }).log,
        /file-missing[^]*BUILD SUCCESSFUL/,
      );
      assert.match(
        build(SOUND, { transtype: "ditagate", "ditagate.warn-only": "true", "args.filter": "gone.ditaval" })
          .log,
        /could not check/,
      );
      assert.equal(
        build(BROKEN, { transtype: "ditagate", "ditagate.skip": "true", "ditagate.node": "absent" }).status,
        0,
      );
    });

    test("without Node the build fails and says so", () => {
      const { status, log, output } = build(SOUND, { "ditagate.node": "absent" });
      assert.match(log, /ditagate needs Node\.js/);
      assert.deepEqual([status, output], [1, []]);
    });

    test("build checks, runs DITA-OT and verifies what it wrote", () => {
      // Version 1 has no dita command, so this one hands its arguments to Ant.
      const bin = makeSet({
        dita: `#!/bin/sh\nexec unshare --net --map-root-user ant -f "${home}/build.xml" -Dditagate.skip=true "$@"\n`,
      });
      fs.chmodSync(`${bin}/dita`, 0o755);
      const cwd = inFolder({
        ...SOUND,
        "a.dita": topic("a", '<p>Stack the shelves.</p><p audience="admin">Dealers get a rebate.</p>'),
        "b.dita": topic("b", "<p>Only for the service staff.</p>"),
      });
      const run = (...args) => {
        const paths = [
          `-Dargs.input=${cwd}/main.ditamap`,
          `-Doutput.dir=${cwd}/out`,
          `-Ddita.temp.dir=${cwd}/temp`,
        ];
        const env = { CLASSPATH, DITA_HOME: home, PATH: `${bin}:${process.env.PATH}` };
        const { status, stdout, stderr } = cli(
          cwd,
          ["build", "--format=json", "--", "-Dtranstype=xhtml", ...paths, ...args],
          env,
        );
        assert.match(stderr, /BUILD SUCCESSFUL/);
        return [status, JSON.parse(stdout).findings.map(({ rule }) => rule)];
      };
      assert.deepEqual(run(), [0, []]);
      // DITA-OT does not clear its output folder, so the first build's page of the excluded topic stays.
      assert.deepEqual(run(`-Ddita.input.valfile=${cwd}/user.ditaval`), [1, ["content-leaked"]]);
    });

    test("the example wrapper calls dita only when the gate passes", () => {
      // Version 1 has no dita command, so this one hands its input to Ant.
      const bin = makeSet({
        dita: `#!/bin/sh\nexec ant -f "${home}/build.xml" -Dtranstype=xhtml -Dditagate.skip=true "-Dargs.input=$PWD/\${1#--input=}" "-Doutput.dir=$PWD/out" "-Ddita.temp.dir=$PWD/temp"\n`,
      });
      fs.chmodSync(`${bin}/dita`, 0o755);
      const wrap = (...args) => {
        const cwd = inFolder(SOUND);
        const env = { ...process.env, CLASSPATH, PATH: `${bin}:${process.env.PATH}` };
        const { status } = spawnSync(
          process.execPath,
          [`${ROOT}/dita-ot/gate-then-build.mjs`, "main.ditamap", ...args],
          { cwd, env },
        );
        return [status, fs.existsSync(`${cwd}/out/a.html`)];
      };
      assert.deepEqual(
        [wrap(), wrap("--filter=user $(x) ${basedir}.ditaval")],
        [
          [0, true],
          [1, false],
        ],
      );
    });
  },
);

test("the gates that one build runs for its deliverables share a report", () => {
  const cwd = inFolder({ ...SOUND, "other.ditamap": map(refs("a.dita", "b.dita", "gone.dita")) });
  const gate = (input, filter = "") => {
    const env = {
      ...process.env,
      DITAGATE_ARGS_INPUT: input,
      DITAGATE_ARGS_FILTER: filter,
      DITAGATE_TRANSTYPE: "html5",
      DITAGATE_DITAGATE_REPORT: "report.json",
    };
    return spawnSync(process.execPath, [`${ROOT}/dist/dita-ot.js`], { cwd, env }).status;
  };
  assert.deepEqual(
    [gate("main.ditamap", "user.ditaval"), gate("other.ditamap"), gate("main.ditamap"), gate("main.ditamap")],
    [11, 11, 0, 0],
  );
  const { findings, summary } = JSON.parse(read(cwd, "report.json"));
  assert.deepEqual(
    findings.map(({ rule, deliverables }) => [rule, ...deliverables]),
    [
      ["target-filtered", "main.ditamap (html5, user.ditaval)"],
      ["file-missing", "other.ditamap (html5)"],
    ],
  );
  assert.deepEqual([summary.passed, summary.deliverables.length, summary.files], [false, 3, 5]);
});
