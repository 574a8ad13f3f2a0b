// Builds each hazard's book and its fix with a real DITA-OT, and holds the gate to what comes out.
import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { check, makeSet } from "../../helpers.ts";
import { HAZARD_BOOKS } from "./hazard-books/index.ts";
import { MARK } from "./hazard-books/parts.ts";
import { buildAndRead, worstEffectOf } from "./output.ts";
import { NEEDS_TOOLKIT, startToolkit, VERSION } from "./toolkit.ts";

const toolkit = NEEDS_TOOLKIT.skip ? undefined : startToolkit();
after(() => toolkit?.stop());

async function compare({ name, shows }, { files, options }, transtype) {
  const folder = makeSet(
    Object.fromEntries(
      Object.entries(files).map(([file, text]) => [file, text.replaceAll?.(MARK, "") ?? text]),
    ),
  );
  const { findings } = await check({ cwd: folder, ...options, transtype, toolkit: VERSION });
  const output = await buildAndRead(toolkit, folder, transtype, options.params);
  const page = (file) =>
    fs.existsSync(`${folder}/out/${file}`) ? fs.readFileSync(`${folder}/out/${file}`, "utf8") : "";
  const isLost = (
    Object.values(files)
      .join(" ")
      .match(/Kept\d+w/g) ?? []
  ).some((word) => !output.text.includes(word));
  const effects = [
    isLost && "loses",
    /Secret\d/.test(output.text) && "leaks",
    !output.hasStopped && shows(output, page, transtype),
  ];
  const found = findings.find(({ hazard }) => hazard === name) ?? findings.find(({ harm }) => harm);
  return {
    built: worstEffectOf([...output.faults, ...effects.map((effect) => ({ effect }))]),
    foreseen: found && (found.harm ?? "blemish"),
  };
}

for (const [index, book] of HAZARD_BOOKS.entries())
  for (const transtype of ["html5", "xhtml", "pdf"])
    test(
      `${book.name} (${index}) does to ${transtype} what the gate says, and its fix mends it`,
      NEEDS_TOOLKIT,
      async () => {
        const { built, foreseen } = await compare(book, book.broken, transtype);
        if (built || book.variesIn !== transtype)
          assert.equal(foreseen, built, `the gate says ${foreseen}, and the build ${built}`);
        if (!built || (book.copiesNothingIn37 && VERSION === "3.7")) return;
        const fixed = await compare(book, book.fixed, transtype);
        assert.equal(
          fixed.built,
          fixed.foreseen,
          `after the fix the gate says ${fixed.foreseen}, and the build ${fixed.built}`,
        );
        // The classic preprocessing needs other fixes for some, and the gate then still tells.
        if (transtype === book.transtype && VERSION !== "3.7")
          assert.equal(fixed.built, undefined, `the fixed book ${fixed.built}`);
      },
    );
