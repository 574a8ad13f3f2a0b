import assert from "node:assert/strict";
import { test } from "node:test";
import { randomFrom } from "../../../scripts/generate-set.ts";
import { check, cli, places, snapshot } from "../../helpers.ts";
import { MANUAL, writableCopy } from "./corpora.ts";

test("on the manual, a rename leaves the findings the same, and renaming back restores the bytes", async () => {
  const corpus = writableCopy(MANUAL);
  const { cwd } = corpus;
  const [files, findings] = [snapshot(cwd), places(await check(corpus))];
  const all = Object.entries(files).filter(([name]) =>
    /^(topics|resources|parameters|reference)\/.*\.dita/.test(name),
  );
  const everything = all.map(([, text]) => text).join("");
  const keys = all
    .flatMap(([, text]) => [...text.matchAll(/ keys="([\w-]+)"/g)].map(([, key]) => key))
    .filter((key) => everything.includes(`keyref="${key}`));
  const ids = all.flatMap(([name, text]) =>
    [...text.matchAll(/ id="([\w-]{9,})"/g)].flatMap(([, id]) =>
      everything.includes(`/${id}"`) ? `${name}#${id}` : [],
    ),
  );
  const random = randomFrom(17);
  for (const target of [keys, ids].flatMap((targets) =>
    Array.from({ length: 3 }, () => targets[random(targets.length)]),
  )) {
    const [, prefix = "", old] = /^(.*#)?(.*)$/.exec(target);
    const { stdout, stderr } = cli(cwd, ["rename", target, "renamed-here"]);
    assert.match(stdout, /^Renamed/, `${target}: ${stderr}`);
    assert.deepEqual(places(await check(corpus)), findings, target);
    cli(cwd, ["rename", `${prefix}renamed-here`, old]);
    assert.deepEqual(snapshot(cwd), files, target);
  }
});
