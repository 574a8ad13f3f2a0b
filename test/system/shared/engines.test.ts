import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { catalogEnvironment } from "../../../src/xml/engine/catalog-copy.ts";
import { cli, ROOT } from "../../helpers.ts";
import { CATALOG, MANUAL, SHARED, SPECIFICATION } from "./corpora.ts";

for (const { cwd, paths } of [SPECIFICATION, MANUAL]) {
  test(`both engines give the same report on ${paths}`, () => {
    const [native, portable] = ["libxmljs2", "libxml2-wasm"].map((DITAGATE_ENGINE) =>
      JSON.parse(
        cli(cwd, [...paths, "--catalog", CATALOG, "--format", "json", "--no-cache"], { DITAGATE_ENGINE })
          .stdout,
      ),
    );
    assert.ok(native.summary.validated > 200);
    assert.deepEqual(portable, native);
  });
}

test("both engines resolve every identifier of the shared catalogs alike", () => {
  const roots = [
    CATALOG,
    ...["dita-2.0/base/catalog.xml", "dita-2.0/techcomm/catalog.xml", "lwdita/catalog-dita.xml"].map(
      (name) => `${SHARED}/grammars/${name}`,
    ),
  ];
  // In a process of its own, because libxml2 reads its catalogs once.
  const script = `import { loadEngine } from "./src/xml/engine/engines.ts";
    import { readCatalogs } from "./src/xml/catalog/read-catalogs.ts";
    const engines = [await loadEngine("libxmljs2"), await loadEngine("libxml2-wasm")];
    const catalogs = readCatalogs(engines[0], ${JSON.stringify(roots)});
    const [native, portable] = engines.map((engine) => engine.resolverFor(catalogs));
    const ids = [...catalogs.entries.values()].flat().flatMap(({ kind, match }) => kind === "public" ? { publicId: match, systemId: "x.dtd" } : kind === "system" ? { systemId: match } : []);
    console.log(JSON.stringify({ differing: ids.filter((id) => !native(id) || native(id) !== portable(id)), enough: ids.length > 2000 }));`;
  const environment = catalogEnvironment();
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ["--import", "tsx", "--input-type=module", "-e", script],
    { cwd: ROOT, env: { ...process.env, ...environment }, encoding: "utf8" },
  );
  assert.deepEqual(JSON.parse(stdout || JSON.stringify(stderr)), { differing: [], enough: true });
  // It throws unless libxml2 was handed its copy.
  fs.rmSync(environment.DITAGATE_CATALOG_COPY, { recursive: true });
});
