import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { ditaOtCatalog } from "../../config/catalogs.js";
import { forTerminal } from "../../report/escape.js";
import { causeOf, DitagateError } from "../../support/errors.js";
import { isFile, realPathOf, statOf } from "../../support/files.js";
import { isInside, PACKAGE_ROOT } from "../../support/paths.js";
import { withSignalsCaught } from "../../support/signals.js";
import { chosenEngine } from "../../xml/engine/engines.js";
import { type Command, usageError } from "../arguments.js";
import { copyPlugin, PLUGIN_ID } from "../plugin/plugin-files.js";
import { print } from "../terminal.js";

/** Linux distributions take the parser out of DITA-OT 1's own folder. */
const SYSTEM_XERCES = "/usr/share/java/xercesImpl.jar";

function replacePlugin(home: string, plugin: string): void {
  const staged = path.join(home, `.${PLUGIN_ID}.tmp`);
  try {
    fs.rmSync(staged, { recursive: true, force: true });
    copyPlugin(staged, chosenEngine() === "libxmljs2");
    fs.rmSync(plugin, { recursive: true, force: true });
    fs.renameSync(staged, plugin);
  } catch (error) {
    if (statOf(staged)) fs.rmSync(staged, { recursive: true });
    throw new DitagateError(`Cannot install into ${plugin}: ${causeOf(error)}.`);
  }
}

function integrate(home: string): void {
  const isWindows = process.platform === "win32";
  const dita = path.join("bin", isWindows ? "dita.bat" : "dita");
  // `--install` is the spelling that every version with a `dita` command knows. Version 1 has only Ant.
  const [program, ...args] = isFile(path.join(home, dita))
    ? [dita, "--install"]
    : ["ant", ...(isFile(SYSTEM_XERCES) ? ["-lib", SYSTEM_XERCES] : []), "-f", "integrator.xml"];
  // Windows runs batch files only through its shell. No path of the user's is on that command line.
  const { status, error, stdout, stderr } = spawnSync(program, args, {
    cwd: home,
    // The `dita` script would otherwise integrate whichever toolkit this variable names.
    env: { ...process.env, DITA_HOME: home },
    shell: isWindows,
    encoding: "utf8",
  });
  if (status === 0) return;
  const cause = error ? causeOf(error) : `${stdout}${stderr}`.replace(/^\s+(at |\.\.\. ).*\n/gm, "").trim();
  throw new DitagateError(
    `The plugin is copied, but "${[program, ...args].join(" ")}" failed in ${home}: ${cause}`,
  );
}

/** The integrator writes the gate's target among those that preprocessing depends on. */
function verifyIntegration(home: string): void {
  const isGated = ["plugins/org.dita.base/build_preprocess.xml", "build_preprocess.xml"]
    .map((name) => path.join(home, name))
    .some((file) => isFile(file) && /depends="[^"]*\bditagate\b/.test(fs.readFileSync(file, "utf8")));
  if (!isGated)
    throw new DitagateError(
      `The plugin is copied, but the integrator of ${home} did not take it in, so builds there are not gated. See plugindirs and plugin.ignores in its configuration.properties.`,
    );
}

export const command: Command = {
  usage:
    "install-plugin [dita-ot-folder]\n\nInstalls or upgrades the plugin in a DITA-OT, by default the one at DITA_HOME.",
  flags: {},
  async run({ positionals }) {
    const given = positionals[0] ?? process.env.DITA_HOME;
    if (!given || positionals.length > 1) throw usageError("install-plugin needs the folder of a DITA-OT.");
    const home = realPathOf(path.resolve(given));
    if (!ditaOtCatalog(home) || !statOf(path.join(home, "plugins")))
      throw new DitagateError(`${given} is no DITA-OT: it has no catalog or no plugins folder.`);
    const plugin = path.join(home, "plugins", PLUGIN_ID);
    if (isInside(plugin, realPathOf(PACKAGE_ROOT)))
      throw new DitagateError("This ditagate is the installed plugin itself.");

    await withSignalsCaught(() => replacePlugin(home, plugin));
    integrate(home);
    verifyIntegration(home);
    await print(`Installed ${PLUGIN_ID} in ${forTerminal(home)}. Every build there is now gated.\n`);
    return 0;
  },
};
