import { getOrCreate, oncePerKey } from "../../support/collections.js";
import { ContentError } from "../../support/errors.js";
import { ExpansionBudget } from "../budget.js";
import type { ExternalId } from "../catalog/catalog.js";
import { EntityExpander } from "../entities.js";
import type { ExternalText, FileAccess } from "../file-access.js";
import { attributeValue, type ScannedText } from "../scan.js";
import type { Schema } from "../schema/patterns.js";
import { RelaxNg } from "../schema/relax-ng.js";
import { type ModuleLoader, SchemaPart } from "../schema/schema-file.js";
import { Xsd } from "../schema/xsd.js";
import { DtdReader } from "./dtd-reader.js";
import { Dtd } from "./dtd.js";
import type { AttributeDefaults, Grammar } from "./grammar.js";

/** A grammar is far larger than a document: the largest standard shell expands to about 7 million characters. */
const GRAMMAR_ALLOWANCE = 4;

/** A grammar, or the error that kept it from being read. Either way, its dependencies are the files that were tried. */
export type LoadedGrammar = Grammar & { fault?: ContentError };

function defaultsIn(dtd: Dtd, element: string, expander: EntityExpander): AttributeDefaults | undefined {
  if (!dtd.attributeLists.has(element)) return undefined;
  const defaults: Record<string, string> = {};
  for (const { name, literal } of dtd.attributesOf(element).values()) {
    if (literal !== undefined) defaults[name] = attributeValue(expander.expandAttribute(literal));
  }
  return defaults;
}

function defaultsInSchema(schema: Schema, element: string): AttributeDefaults | undefined {
  const attributes = schema.ruleOf(element)?.attributes;
  if (!attributes) return undefined;
  const defaults: Record<string, string> = {};
  for (const [name, { defaultValue }] of attributes)
    if (defaultValue !== undefined && !name.startsWith("{")) defaults[name] = defaultValue;
  return defaults;
}

/** Whether an internal subset changes the grammar itself, rather than only adding entities to it. */
function reshapes(subset: Dtd, shell: LoadedGrammar | undefined): boolean {
  return (
    subset.missingModule !== undefined ||
    subset.contentModels.size + subset.attributeLists.size + subset.notations.size > 0 ||
    [...subset.entities.values()].some((entity) => "id" in entity && entity.unparsed) ||
    [...subset.parameterEntities.keys()].some(
      (name) => shell?.fault ?? shell?.dtd?.parameterEntities.has(name) ?? shell?.missingModule,
    )
  );
}

/** Loads each grammar once for the life of a parser process. */
export class GrammarStore {
  private readonly loaded = new Map<string, LoadedGrammar>();

  constructor(
    private readonly entityCharacters: number,
    private readonly parseSchema: (source: ExternalText, access: FileAccess) => ScannedText,
  ) {}

  /** `shell` is absent for a DOCTYPE that has only an internal subset. */
  dtd(
    shell: string | undefined,
    id: ExternalId,
    subset: Dtd | undefined,
    access: FileAccess,
  ): LoadedGrammar | undefined {
    const plain = shell
      ? this.load(shell, access, (fork) => this.readDtd(new Dtd(), shell, id, fork))
      : undefined;
    if (!subset || !reshapes(subset, plain)) return plain;
    const { parameterEntities, entities, contentModels, attributeLists, notations } = subset;
    const declarations = [parameterEntities, entities, contentModels, attributeLists, notations].map(
      (all) => [...all],
    );
    const key = JSON.stringify([shell, declarations, subset.missingModule, subset.invalidity]);
    return this.load(key, access, (fork) => this.readDtd(subset.copy(), shell, id, fork));
  }

  schema(shell: string, name: string, access: FileAccess): LoadedGrammar {
    return this.load(shell, access, (fork) => {
      const loaded = new Set([shell]);
      let missingModule: string | undefined;
      const parse = (source: ExternalText): SchemaPart | undefined => {
        const { text, elements } = this.parseSchema(source, fork);
        return elements[0] && new SchemaPart(elements[0], { file: source.file, text, elements });
      };
      const load: ModuleLoader = (systemId, { schema: from }) => {
        if (fork.lacksStandard({ systemId }, from.file)) {
          missingModule ??= systemId;
          return undefined;
        }
        const source = fork.readPart({ systemId }, from.file);
        if (loaded.has(source.file)) return undefined;
        loaded.add(source.file);
        return parse(source);
      };
      const root = parse(fork.read(shell, name));
      if (!root || !["schema", "grammar", "element"].includes(root.kind))
        throw new ContentError("It is neither RELAX NG nor XSD");
      const schema = root.kind === "schema" ? new Xsd(root, load) : new RelaxNg(root, load);

      return {
        defaultsOf: oncePerKey((element: string) => defaultsInSchema(schema, element)),
        schema: missingModule ? undefined : schema,
        missingModule,
        dependencies: fork.dependencies,
      };
    });
  }

  private readDtd(dtd: Dtd, shell: string | undefined, id: ExternalId, access: FileAccess): Grammar {
    const budget = new ExpansionBudget(this.entityCharacters * GRAMMAR_ALLOWANCE);
    if (shell)
      new DtdReader(dtd, access, budget).readShell(access.read(shell, id.systemId ?? ""), id.publicId);
    const { entities, missingModule } = dtd;
    // The `domains` attribute is made of entities that the standard modules declare.
    const expander = new EntityExpander(
      (entity) => entities.get(entity) ?? (missingModule ? { value: "" } : undefined),
      access,
      budget,
    );
    return {
      defaultsOf: oncePerKey((element: string) => defaultsIn(dtd, element, expander)),
      dtd: missingModule ? undefined : dtd,
      entities,
      missingModule,
      dependencies: access.dependencies,
    };
  }

  private load(key: string, access: FileAccess, read: (fork: FileAccess) => Grammar): LoadedGrammar {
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
