// Runs the schemas that are bound to a file. A parser process loads this only when it meets one.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { getOrCreate } from "../../support/collections.js";
import { ContentError } from "../../support/errors.js";
import type { FileStore } from "../../support/stores/file-store.js";
import { quoted } from "../../support/words.js";
import type { XmlDocument, XmlReader } from "../../xml/document.js";
import { type Dependencies, type FileAccess, OutsideError } from "../../xml/file-access.js";
import type { Defaults } from "../../xml/grammar/grammar.js";
import type { XmlElement } from "../../xml/scan.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { Breach, Overview } from "../facts.js";
import type { BoundSchema } from "./bindings.js";
import { treeOf } from "./build-tree.js";
import { assemble, type TreeLoader } from "./schema/assemble.js";
import { compile, type CompiledSchema } from "./schema/compile.js";
import { SchemaError } from "./schema/parts.js";
import { type Reader, Validation } from "./validate.js";
import type { TreeNode } from "./xpath/tree.js";

export interface Judgement extends Pick<Overview, "breaches" | "schemaFault"> {
  dependencies: Dependencies[];
  isCacheable: boolean;
}

interface Loaded<T> {
  /** Absent for a file that is not there. */
  value: T | undefined;
  fault?: ContentError;
  dependencies: Dependencies[];
}

const MOST_DOCUMENTS_KEPT = 500;

export class HouseRules {
  private readonly schemas = new Map<
    string,
    { compiled: CompiledSchema | string; dependencies: Dependencies[] }
  >();
  private readonly trees = new Map<string, Loaded<TreeNode>>();

  constructor(
    private readonly reader: XmlReader,
    private readonly store: FileStore,
    private readonly defaultsIn: (document: XmlDocument) => (element: XmlElement) => Defaults,
  ) {}

  judge(file: string, document: XmlDocument, schemas: BoundSchema[]): Judgement {
    const judgement: Judgement = { dependencies: [], isCacheable: true };
    const tree = treeOf(document, file, this.defaultsIn(document));
    const breaches: Breach[] = [];
    if (this.trees.size > MOST_DOCUMENTS_KEPT) this.trees.clear();
    for (const { schema, phase, offset } of schemas) {
      // Whoever runs the gate vouches for the folder of a schema, as for that of a catalog. A topic cannot.
      const accessOf = (): FileAccess =>
        this.reader.accessFor(file, offset === undefined ? path.dirname(schema) : undefined);
      const key = [accessOf().confinement(), schema, phase].join("\0");
      const { compiled, dependencies } = getOrCreate(this.schemas, key, () =>
        this.compile(schema, phase, accessOf),
      );
      judgement.dependencies.push(...dependencies);
      if (typeof compiled === "string") return { ...judgement, schemaFault: compiled };
      judgement.isCacheable &&= !compiled.usesClock;
      const validation = new Validation(
        compiled,
        tree,
        this.readerFor(tree, accessOf, judgement.dependencies),
      );
      for (const breach of validation.breaches) breaches.push(breach);
    }
    return {
      ...judgement,
      dependencies: [...new Set(judgement.dependencies)],
      ...(breaches.length > 0 && { breaches }),
    };
  }

  /** The schema, or why it cannot be run. */
  private compile(
    schema: string,
    phase: string | undefined,
    accessOf: () => FileAccess,
  ): { compiled: CompiledSchema | string; dependencies: Dependencies[] } {
    const dependencies: Dependencies[] = [];
    let reading = schema;
    const load: TreeLoader = (address, from) => {
      const file = accessOf().resolve(address, from);
      const tree =
        file === undefined ? undefined : this.treeAt((reading = file), address, accessOf(), dependencies);
      if (!tree)
        throw new ContentError(
          `It needs ${quoted(address)}, which ${file ? "is not there" : "is no local file"}`,
        );
      return tree;
    };
    try {
      return { compiled: compile(assemble(load("", schema), phase, load)), dependencies };
    } catch (error) {
      if (!(error instanceof SchemaError || error instanceof ContentError)) throw error;
      const [file, offset] =
        error instanceof SchemaError ? [error.at.root().file, error.at.offset] : [reading, error.offset];
      const { line, column } = new SourceTexts(this.store).locate(
        file,
        error instanceof OutsideError ? 0 : offset,
        [],
      );
      return {
        compiled: `${file}:${line}:${column}: This Schematron schema cannot be run. ${error.message}.`,
        dependencies,
      };
    }
  }

  private readerFor(own: TreeNode, accessOf: () => FileAccess, dependencies: Dependencies[]): Reader {
    const fileAt = (address: string, base: string): string => {
      const file = accessOf().resolve(address.replace(/#.*/, ""), fileURLToPath(base));
      if (file === undefined)
        throw new OutsideError(`${quoted(address)} is no local file, and the network is never used`);
      return file;
    };
    return {
      treeAt: (address, base) => {
        const file = fileAt(address, base);
        return file === own.file ? own : this.treeAt(file, address, accessOf(), dependencies);
      },
      textAt: (address, base) => {
        const access = accessOf();
        dependencies.push(access.dependencies);
        return access.readIfThere(fileAt(address, base), address)?.text;
      },
    };
  }

  private treeAt(
    file: string,
    address: string,
    access: FileAccess,
    dependencies: Dependencies[],
  ): TreeNode | undefined {
    const loaded = getOrCreate(this.trees, `${access.confinement()}\0${file}`, (): Loaded<TreeNode> => {
      const rests = (): Dependencies[] => [
        access.dependencies,
        ...this.reader.grammarsUsed.map((each) => each.dependencies),
      ];
      try {
        const content = access.readIfThere(file, address || path.basename(file));
        const document = content && this.reader.read(content, access);
        return {
          value: document && treeOf(document, file, this.defaultsIn(document)),
          dependencies: rests(),
        };
      } catch (error) {
        if (!(error instanceof ContentError)) throw error;
        return { value: undefined, fault: error, dependencies: rests() };
      }
    });
    dependencies.push(...loaded.dependencies);
    if (loaded.fault) throw loaded.fault;
    return loaded.value;
  }
}
