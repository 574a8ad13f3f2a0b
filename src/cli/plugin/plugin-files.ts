import fs from "node:fs";
import path from "node:path";
import { isFile, realPathOf } from "../../support/files.js";
import { PACKAGE_ROOT, upwardFrom } from "../../support/paths.js";

export const PLUGIN_ID = "org.ditagate";
const OWN_FILES = ["package.json", "plugin.xml", "LICENSE", "dita-ot", "dist", "config"];

function dependenciesOf(folder: string): string[] {
  const manifest = JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8")) as {
    dependencies?: object;
  };
  return Object.keys(manifest.dependencies ?? {});
}

const installed = (from: string, name: string): string | undefined =>
  [...upwardFrom(from)]
    .map((folder) => path.join(folder, "node_modules", name))
    .find((folder) => isFile(path.join(folder, "package.json")));

/** Copies the packages as they are installed here, so the native binding comes built and nothing is downloaded. */
function copyDependencies(plugin: string, withNativeEngine: boolean): void {
  // Maps each copy to its original. The loop adds dependencies to it, and so visits those too.
  const copies = new Map([[plugin, realPathOf(PACKAGE_ROOT)]]);
  for (const [copy, original] of copies) {
    const engine = withNativeEngine && copy === plugin ? ["libxmljs2"] : [];
    for (const name of [...dependenciesOf(original), ...engine]) {
      const found = installed(original, name);
      if (!found) continue;
      const source = realPathOf(found);
      const visible = [...upwardFrom(copy)]
        .map((folder) => copies.get(path.join(folder, "node_modules", name)))
        .find(Boolean);
      if (visible === source) continue;
      const target = path.join(visible ? copy : plugin, "node_modules", name);
      const isNeeded = (file: string): boolean =>
        !/^[\\/](node_modules|build[\\/]Release[\\/](obj|\.deps))/.test(file.slice(source.length));
      fs.cpSync(source, target, { recursive: true, dereference: true, filter: isNeeded });
      copies.set(target, source);
    }
  }
}

/** Lays the plugin out in a folder. Without the native engine it is the same for every system and every Node.js. */
export function copyPlugin(plugin: string, withNativeEngine: boolean): void {
  for (const name of OWN_FILES)
    fs.cpSync(path.join(PACKAGE_ROOT, name), path.join(plugin, name), { recursive: true });
  copyDependencies(plugin, withNativeEngine);
}
