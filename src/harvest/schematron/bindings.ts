import { globMatcher } from "../../config/globs.js";
import type { SchemaBinding } from "../../config/settings.js";
import { ContentError } from "../../support/errors.js";
import { quoted } from "../../support/words.js";
import type { ExternalText, FileAccess } from "../../xml/file-access.js";
import { isGrammarName, readProlog } from "../../xml/prolog.js";
import type { SchematronDiagnostic } from "../facts.js";

/** A schema that is to run on a file. If an `xml-model` instruction binds it, `offset` is that instruction's. */
export interface BoundSchema {
  schema: string;
  phase: string | undefined;
  offset?: number;
}

/** Tells which schemas the settings and a file's own instructions bind to it. */
export class SchemaBindings {
  private readonly bindings: (SchemaBinding & { covers: (file: string) => boolean })[];

  constructor(bindings: SchemaBinding[]) {
    this.bindings = bindings.map((each) => ({
      ...each,
      covers: each.files ? globMatcher(each.files) : () => true,
    }));
  }

  bySettings(file: string): BoundSchema[] {
    return this.bindings.filter(({ covers }) => covers(file)).map(({ schema, phase }) => ({ schema, phase }));
  }

  /** An instruction whose schema is missing or unreadable gives a diagnostic instead of a schema. */
  of(
    { file, text }: ExternalText,
    access: FileAccess,
  ): { schemas: BoundSchema[]; diagnostics: SchematronDiagnostic[] } {
    const [schemas, diagnostics] = [this.bySettings(file), new Array<SchematronDiagnostic>()];
    for (const { href, phase, offset } of readProlog(text).schematronModels ?? []) {
      const schema = access.resolve(href, file);
      // A catalog may lead to a grammar, whose embedded patterns are not run.
      if (schema === undefined || isGrammarName(schema)) continue;
      if (schemas.some((each) => each.schema === schema && each.phase === phase)) continue;
      try {
        if (!access.readIfThere(schema, href))
          throw new ContentError(`There is no file ${quoted(href)}. Correct the address`);
        schemas.push({ schema, phase, offset });
      } catch (error) {
        if (!(error instanceof ContentError)) throw error;
        const message = `The schema that this instruction names cannot be run. ${error.message}.`;
        diagnostics.push({ offset, severity: undefined, pattern: "xml-model", subject: href, message });
      }
    }
    return { schemas, diagnostics };
  }
}
