import { getOrCreate } from "../../support/collections.js";
import { ContentError } from "../../support/errors.js";
import { ExpansionBudget } from "../budget.js";
import { EntityExpander } from "../entities.js";
import type { ExternalText, FileAccess } from "../file-access.js";
import { attributeValue, type XmlElement } from "../scan.js";
import { DtdReader } from "./dtd-reader.js";
import { Dtd } from "./dtd.js";
import type { Defaults, Grammar } from "./grammar.js";
import { schemaDefaults } from "./schema-defaults.js";

/** A grammar is far larger than a document: the largest standard shell expands to about 7 million characters. */
const GRAMMAR_ALLOWANCE = 4;

/** A grammar, or why it could not be read. Either way it rests on the files that were tried. */
export type Loaded = Grammar & { fault?: ContentError };

function defaultsIn(dtd: Dtd, element: string, expander: EntityExpander): Defaults | undefined {
  if (!dtd.attributeLists.has(element)) return undefined;
  const defaults: Record<string, string> = {};
  for (const { name, literal } of dtd.attributesOf(element).values()) {
    if (literal !== undefined) defaults[name] = attributeValue(expander.expandAttribute(literal));
  }
  return defaults;
}

/** Whether an internal subset changes the grammar itself, rather than only adding entities to it. */
function reshapes(subset: Dtd, shell: Dtd | undefined): boolean {
  return (
    subset.contentModels.size + subset.attributeLists.size + subset.notations.size > 0 ||
    [...subset.entities.values()].some((entity) => "id" in entity && entity.unparsed) ||
    [...subset.parameterEntities.keys()].some((name) => shell?.parameterEntities.has(name))
  );
}

/** Loads each grammar once for the life of a parser process. */
export class GrammarStore {
  private readonly loaded = new Map<string, Loaded>();

  constructor(
    private readonly entityCharacters: number,
    private readonly parseSchema: (source: ExternalText, access: FileAccess) => XmlElement[],
  ) {}

  /** `shell` is absent for a DOCTYPE that has only an internal subset. */
  dtd(
    shell: string | undefined,
    name: string,
    subset: Dtd | undefined,
    access: FileAccess,
  ): Loaded | undefined {
    const plain = shell
      ? this.load(shell, access, (fork) => this.readDtd(new Dtd(), shell, name, fork))
      : undefined;
    if (!subset || !reshapes(subset, plain?.dtd)) return plain;
    const { parameterEntities, entities, contentModels, attributeLists, notations } = subset;
    const declarations = [parameterEntities, entities, contentModels, attributeLists, notations].map(
      (all) => [...all],
    );
    return this.load(JSON.stringify([shell, declarations]), access, (fork) =>
      this.readDtd(subset.copy(), shell, name, fork),
    );
  }

  schema(shell: string, name: string, access: FileAccess): Loaded {
    return this.load(shell, access, (fork) => {
      const parse = (source: ExternalText): { file: string; elements: XmlElement[] } => ({
        file: source.file,
        elements: this.parseSchema(source, fork),
      });
      const find = schemaDefaults(parse(fork.read(shell, name)), (systemId, from) =>
        parse(fork.readPart({ systemId }, from, "xml")),
      );
      return { defaultsOf: memoized(find), dependencies: fork.dependencies };
    });
  }

  private readDtd(dtd: Dtd, shell: string | undefined, name: string, access: FileAccess): Grammar {
    const budget = new ExpansionBudget(this.entityCharacters * GRAMMAR_ALLOWANCE);
    if (shell) new DtdReader(dtd, access, budget).read(access.read(shell, name));
    const expander = new EntityExpander((entity) => dtd.entities.get(entity), access, budget);
    return {
      defaultsOf: memoized((element) => defaultsIn(dtd, element, expander)),
      dtd,
      dependencies: access.dependencies,
    };
  }

  private load(key: string, access: FileAccess, read: (fork: FileAccess) => Grammar): Loaded {
    return getOrCreate(this.loaded, access.confinement() + key, () => {
      const fork = access.fork();
      try {
        return read(fork);
      } catch (error) {
        if (!(error instanceof ContentError)) throw error;
        return { defaultsOf: () => undefined, dependencies: fork.dependencies, fault: error };
      }
    });
  }
}

function memoized(
  find: (element: string) => Defaults | undefined,
): (element: string) => Defaults | undefined {
  const known = new Map<string, Defaults | undefined>();
  return (element) => getOrCreate(known, element, () => find(element));
}
