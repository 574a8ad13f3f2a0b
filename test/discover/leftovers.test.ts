import assert from "node:assert/strict";
import { test } from "node:test";
import { check, makeSet, map, places, refs, textKey, topic } from "../helpers.ts";

type Files = Record<string, string>;

const BOOK = {
  "guide.ditamap": map(`${textKey("k")}<mapref href="part.ditamap"/>`),
  "part.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", '<p><ph keyref="k"/></p>'),
};
const BUILD = "dita -i guide.ditamap -f html5\n";
/** It fails if it is taken for a book. */
const REVIEW = { "review.ditamap": map(refs("a.dita")) };

async function outcomeOf(files: Files): Promise<{ findings: string[]; books: string[] }> {
  const { findings, summary } = await check({ cwd: makeSet({ ...BOOK, ...files }), cache: false });
  return {
    findings: findings.map(({ severity, rule }) => `${severity} ${rule}`),
    books: summary.deliverables,
  };
}

const DOWNLOADS: Record<string, Files> = {
  "under a name that the script spells": {
    "b.sh": `${BUILD}unzip samples.zip\ndita -i $PWD/samples/all.ditamap`,
  },
  "from an archive of another name": {
    "b.sh": `${BUILD}tar -xf main.tgz\ndita -i $PWD/docs-main/all.ditamap`,
  },
  "by a script beside it": {
    "ci/install.sh": "unzip tests.zip",
    "ci/run.sh": `${BUILD}dita -i $PWD/docs-master/all.ditamap`,
  },
  "with a computed name": { "b.sh": `${BUILD}git clone $URL samples\ndita -i samples/$1.ditamap` },
  "into a computed folder": { "b.sh": `${BUILD}cd $TMP\nwget $URL/all.ditamap\ndita -i all.ditamap` },
};

for (const [how, files] of Object.entries(DOWNLOADS))
  test(`an input that is downloaded ${how} is a warning, and no reason to guess`, async () => {
    const { findings, books } = await outcomeOf({ ...REVIEW, ...files });
    assert.deepEqual(
      [findings.sort(), books],
      [["warning file-missing", "warning map-unchecked"], ["guide"]],
    );
  });

test("unpacking DITA-OT, or anything while the map lies elsewhere, excuses no missing input", async () => {
  for (const script of [
    "unzip dita-ot-4.4.zip\ndita -i gone/x.ditamap",
    "unzip p.zip\ndita -i gone/part.ditamap",
  ])
    assert.deepEqual((await outcomeOf({ "b.sh": BUILD + script })).findings, ["error file-missing"]);
});

const COMPUTED: [file: string, script: string][] = [
  ["b.sh", "MAPS=$(ls *.ditamap | sed 's/.ditamap//')\nfor m in $MAPS; do dita -i $m.ditamap; done"],
  ["b.sh", "for m in `ls | sed s/.ditamap//`; do dita -i $m.ditamap; done"],
  ["b.sh", "M=`ls *.ditamap | head -1`\ndita -i $M"],
  ["b.sh", "for m in x$(ls | sed 's/) \\(.*\\)/ y/' | sort); do dita -i $m.ditamap; done"],
  ["b.sh", "M=$(\n  ls | sed s/.ditamap//\n)\ndita -i $M.ditamap"],
  ["b.sh", "for m in {guide,admin}; do dita -i $m.ditamap; done"],
  ["b.sh", "ls *.ditamap | xargs -I {} dita -i {}"],
  ["b.sh", "ls *.ditamap | xargs -I MAP dita -i MAP"],
  ["Makefile", "BOOK := $(shell ls | sed s/.ditamap//)\nall:\n\tdita -i $(BOOK).ditamap"],
  ["b.ps1", '$name = Get-Content book.txt\ndita -i "$name.ditamap"'],
  ["Jenkinsfile", 'def name = readFile("book.txt")\nsh "dita -i ${name}.ditamap"'],
];

for (const [file, script] of COMPUTED)
  test(`a computed input is one warning, and the books are guessed: ${script.replaceAll("\n", " ")}`, async () => {
    assert.deepEqual(await outcomeOf({ [file]: script, "x.sh": "dita -i a.ditamap", "a.ditamap": map("") }), {
      findings: ["warning file-missing"],
      books: ["a", "guide"],
    });
  });

test("the arguments in a variable are read beside a command's output", async () => {
  const script = 'ARGS="-o $(date +%F | tr - _) -i gone.ditamap"\ndita $ARGS';
  assert.deepEqual((await outcomeOf({ "b.sh": BUILD + script })).findings, ["error file-missing"]);
});

const field = (name: string, value: string): string => `<field name="${name}">${value}</field>`;
const association = (url: string): string =>
  `<scenarioAssociation>${field("url", `<String>${url}</String>`)}${field("scenarioIds", "<list><String>PDF</String></list>")}</scenarioAssociation>`;

test("stale entries of an Oxygen project are warnings", async () => {
  const project = `<project>${association("old.ditamap")}${association("guide.ditamap")}<folder masterFiles="true"><file name="older.ditamap"/></folder></project>`;
  assert.deepEqual(await outcomeOf({ "p.xpr": project }), {
    findings: ["warning file-missing", "warning file-missing"],
    books: ["guide"],
  });
});

test("a writer's preview of a chapter is no book, where a script builds the book around it", async () => {
  const files = { "p.xpr": `<project>${association("part.ditamap")}</project>`, "b.sh": BUILD };
  assert.deepEqual(await outcomeOf(files), { findings: [], books: ["guide"] });
});

test("maps among test fixtures are passed over and named, unless a book uses their folder", async () => {
  const cwd = makeSet({
    ...BOOK,
    "part.ditamap": map(refs("a.dita", "unit-tests/t.dita")),
    "unit-tests/t.dita": topic("t"),
    "unit-tests/new.ditamap": "<map>",
    "plugin/src/test/broken.ditamap": "<map>",
    "testdata/links.ditamap": map(refs("gone.dita")),
    "__fixtures__/.ditagaterc.yaml": "not a rules file",
    "__fixtures__/x.ditamap": map(refs("gone.dita")),
  });
  const report = await check({ cwd });
  assert.deepEqual(places(report), ["unit-tests/new.ditamap:1 xml-malformed"]);
  assert.deepEqual(
    report.summary.passedOver,
    ["__fixtures__", "plugin/src/test", "testdata"].map((path) => ({ path, reason: "test fixtures" })),
  );
});

test("a run on a folder passes over what is plainly fixtures, and checks a book about tests", async () => {
  const broken = map(refs("gone.dita"));
  const cwd = makeSet({ ...BOOK, "fixtures/x.ditamap": broken, "tests/plan.ditamap": broken });
  const report = await check({ cwd, paths: ["."] });
  assert.deepEqual(
    [places(report), report.summary.passedOver],
    [["tests/plan.ditamap:3 file-missing"], [{ path: "fixtures", reason: "test fixtures" }]],
  );
});
