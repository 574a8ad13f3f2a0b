import path from "node:path";
import { pathToFileURL } from "node:url";
import type { CheckOptions } from "../../run/options/options.js";
import { PACKAGE_ROOT } from "../../support/paths.js";
import { type Command, READING_FLAGS, runOptionsOf, usageError } from "../arguments.js";

export const command: Command = {
  usage: "lsp --stdio\n\nRuns the language server, for an editor to start.",
  flags: {
    stdio: { help: "speak over standard input and output" },
    clientProcessId: { value: "n", help: "end when that process does" },
    baseline: { value: "file", help: "known findings, which are not shown" },
    schematron: { value: "file[#phase]", help: "a Schematron schema to run (repeatable)" },
    ...READING_FLAGS,
  },
  async run(args) {
    if (!args.has("stdio") || args.positionals.length > 0)
      throw usageError('The server is started as "ditagate lsp --stdio".');
    // A bundle of its own, so that no other command loads the protocol's packages.
    const { serve } = (await import(pathToFileURL(path.join(PACKAGE_ROOT, "dist/lsp.js")).href)) as {
      serve: (options: CheckOptions) => Promise<never>;
    };
    return serve({
      ...runOptionsOf(args),
      baseline: args.one("baseline"),
      schematron: args.all("schematron"),
    });
  },
};
