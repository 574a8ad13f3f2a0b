// Runs the schemas that are bound to a file. It brings in fontoxpath, so a parser process imports it only when
// needed.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { getOrCreate } from "../../support/collections.js";
import { ContentError } from "../../support/errors.js";
import type { FileStore } from "../../support/stores/file-store.js";
import { quoted } from "../../support/words.js";
import type { XmlDocument, XmlReader } from "../../xml/document.js";
import { type Dependencies, type FileAccess, OutsideError } from "../../xml/file-access.js";
import type { AttributeDefaults } from "../../xml/grammar/grammar.js";
import type { XmlElement } from "../../xml/scan.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { SchematronDiagnostic, Overview } from "../facts.js";
import type { BoundSchema } from "./bindings.js";
import { treeOf } from "./build-tree.js";
import { assemble, type TreeLoader } from "./schema/assemble.js";
import { compile, type CompiledSchema } from "./schema/compile.js";
import { SchemaError } from "./schema/schema-element.js";
import { type DocumentLoader, Validation } from "./validate.js";
import type { TreeNode } from "./xpath/tree.js";

interface SchematronResult extends Pick<Overview, "schemaFault"> {
  diagnostics: SchematronDiagnostic[];
  dependencies: Dependencies[];
  isCacheable: boolean;
}

interface LoadedTree {
  /** Undefined if the file does not exist or cannot be read. */
  value?: TreeNode;
  fault?: ContentError;
  dependencies: Dependencies[];
}

interface LoadedSchema {
  /** The compiled schema, or a message that says why it cannot be run. */
  compiled: CompiledSchema | string;
  dependencies: Dependencies[];
}

const MAX_CACHED_TREES = 500;

export class SchematronRunner {
  private readonly schemas = new Map<string, LoadedSchema>();
  private readonly trees = new Map<string, LoadedTree>();

  constructor(
    private readonly reader: XmlReader,
    private readonly store: FileStore,
    private readonly defaultsIn: (document: XmlDocument) => (element: XmlElement) => AttributeDefaults,
  ) {}

  run(file: string, document: XmlDocument, schemas: BoundSchema[]): SchematronResult {
    const result: SchematronResult = { diagnostics: [], dependencies: [], isCacheable: true };
    const tree = treeOf(document, file, this.defaultsIn(document));

    if (this.trees.size > MAX_CACHED_TREES) this.trees.clear();
    for (const { schema, phase, offset } of schemas) {
      // The folder of a schema that the settings name is trusted, as a catalog's is. One that a topic names is not,
      // since anyone can edit a topic.
      const accessOf = (): FileAccess =>
        this.reader.accessFor(file, offset === undefined ? path.dirname(schema) : undefined);
      const key = [accessOf().confinement(), schema, phase].join("\0");
      const { compiled, dependencies } = getOrCreate(this.schemas, key, () =>
        this.compile(schema, phase, accessOf),
      );
      result.dependencies.push(...dependencies);
      if (typeof compiled === "string") return { ...result, diagnostics: [], schemaFault: compiled };
      result.isCacheable &&= !compiled.usesClock;
      const validation = new Validation(compiled, tree, this.readerFor(tree, accessOf, result.dependencies));
      for (const diagnostic of validation.diagnostics) result.diagnostics.push(diagnostic);
    }
    return { ...result, dependencies: [...new Set(result.dependencies)] };
  }

  private compile(schema: string, phase: string | undefined, accessOf: () => FileAccess): LoadedSchema {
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
      const start = error instanceof OutsideError ? 0 : offset;
      const { line, column } = new SourceTexts(this.store).locate(file, start, []);
      const message = `${file}:${line}:${column}: This Schematron schema cannot be run. ${error.message}.`;
      return { compiled: message, dependencies };
    }
  }

  private readerFor(own: TreeNode, accessOf: () => FileAccess, dependencies: Dependencies[]): DocumentLoader {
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
    const loaded = getOrCreate(this.trees, `${access.confinement()}\0${file}`, (): LoadedTree => {
      const result: LoadedTree = { dependencies: [access.dependencies] };
      try {
        const content = access.readIfThere(file, address || path.basename(file));
        const document = content && this.reader.read(content, access);
        if (document) result.value = treeOf(document, file, this.defaultsIn(document));
      } catch (error) {
        if (!(error instanceof ContentError)) throw error;
        result.fault = error;
      }
      result.dependencies.push(...this.reader.grammarsUsed.map((each) => each.dependencies));
      return result;
    });
    dependencies.push(...loaded.dependencies);
    if (loaded.fault) throw loaded.fault;
    return loaded.value;
  }
}
