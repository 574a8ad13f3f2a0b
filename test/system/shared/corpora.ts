// The checks in this folder need ../shared, so only .ci/run runs them.
import fs from "node:fs";
import path from "node:path";
import { makeSet, ROOT } from "../../helpers.ts";

export const SHARED = path.resolve(ROOT, "../shared");
export const CATALOG = `${SHARED}/grammars/dita-1.3/catalog.xml`;
export const SPECIFICATION = {
  cwd: `${SHARED}/corpora/dita-1.3-spec`,
  paths: ["dita-1.3-errata-specification-learningTraining.ditamap"],
};
export const MANUAL = { cwd: `${SHARED}/corpora/dita-ot-docs`, paths: ["userguide.ditamap"] };

export function writableCopy(corpus) {
  const cwd = makeSet();
  fs.cpSync(corpus.cwd, cwd, { recursive: true });
  for (const name of ["", ...fs.readdirSync(cwd, { recursive: true })])
    fs.chmodSync(path.join(cwd, name), 0o755);
  return { ...corpus, cwd };
}

export function countsByRule({ findings }) {
  const counts = {};
  for (const { rule } of findings) counts[rule] = (counts[rule] ?? 0) + 1;
  return counts;
}
