import path from "node:path";
import type * as JsonSchema from "jsonschema";
import { DitagateError } from "../support/errors.js";
import { lazyRequire } from "../support/lazy.js";
import { nearestWord } from "../support/near-miss.js";
import { readPackageJson } from "../support/paths.js";
import { isRecord } from "./data-file.js";
import type { RulesFile } from "./settings.js";

const jsonSchema = lazyRequire("jsonschema") as () => typeof JsonSchema;

function describe(error: JsonSchema.ValidationError): string {
  const place = error.property.replace(/^instance\.?/, "");
  const schema = typeof error.schema === "string" ? definitionFor(error.schema) : error.schema;
  if (error.name === "additionalProperties") {
    const key = String(error.argument);
    const nearest = nearestWord(key, Object.keys(schema.properties ?? {}));
    return `unknown key "${key}"${place && ` in ${place}`}.${nearest ? ` Did you mean "${nearest}"?` : ""}`;
  }
  if (error.name === "enum") {
    const values = (error.argument as string[]).join(", ");
    return `${place} is ${JSON.stringify(error.instance)}, but must be one of: ${values}.`;
  }
  if (error.name === "type")
    return `${place || "the file"} must be of the type ${[error.argument].flat().join(" or ")}.`;
  if (error.name === "anyOf") return `${place} needs "class" with "attribute", or "select" with "target".`;
  return `${place || "the file"} ${error.message}.`;
}

const readSchema = (): JsonSchema.Schema => readPackageJson("config/schema.json") as JsonSchema.Schema;

function definitionFor(reference: string): JsonSchema.Schema {
  return readSchema().definitions?.[path.posix.basename(reference)] ?? {};
}

export function validateRulesFile(file: string, written: unknown): RulesFile {
  // A YAML section whose lines are all commented out is null.
  const content = isRecord(written)
    ? Object.fromEntries(Object.entries(written).filter(([, value]) => value !== null))
    : written;
  // jsonschema resolves references with the URL class, which needs an absolute base.
  const { errors } = jsonSchema().validate(content, readSchema(), { base: "file:///schema.json" });
  if (errors.length > 0) {
    throw new DitagateError(errors.map((error) => `${file}: ${describe(error)}`).join("\n"));
  }
  return content as RulesFile;
}
