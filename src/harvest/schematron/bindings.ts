import { globMatcher } from "../../config/globs.js";
import type { SchemaBinding } from "../../config/settings.js";
import { ContentError } from "../../support/errors.js";
import { quoted } from "../../support/words.js";
import type { ExternalText, FileAccess } from "../../xml/file-access.js";
import { isGrammarName, readProlog } from "../../xml/prolog.js";
import type { Breach } from "../facts.js";

/** A schema that is to run on a file. One that an instruction in the file names has that instruction's offset. */
export interface BoundSchema {
  schema: string;
  phase: string | undefined;
  offset?: number;
}

/** Tells which schemas the settings and a file's own instructions bind to it. */
export class Bindings {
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

  /** An instruction whose schema cannot be had gives a breach instead. */
  of({ file, text }: ExternalText, access: FileAccess): { schemas: BoundSchema[]; breaches: Breach[] } {
    const [schemas, breaches] = [this.bySettings(file), new Array<Breach>()];
    for (const { href, phase, offset } of readProlog(text).houseRules ?? []) {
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
        breaches.push({ offset, severity: undefined, pattern: "xml-model", subject: href, message });
      }
    }
    return { schemas, breaches };
  }
}
