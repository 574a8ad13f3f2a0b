import type { PlainElement } from "../../../config/project-file.js";
import type { FileStore } from "../../../support/stores/file-store.js";
import { textOfFile } from "../../../xml/source-texts.js";
import type { Source } from "../../model/source.js";

/** A rule of a DITAVAL file that marks content and removes none. */
export interface Flag {
  attribute: string | undefined;
  value: string | undefined;
  /** It differs whenever the rule does. */
  signature: string;
}

const withoutOffsets = ({ name, attributes, children }: PlainElement): unknown => [
  name,
  attributes,
  children.map(withoutOffsets),
];

export function flagsIn(ditaval: Source, store: FileStore): Flag[] {
  const rules = ditaval.facts.tree?.children ?? [];
  return rules.flatMap((rule, index) => {
    const { att, val, action = "flag" } = rule.attributes;
    if (!["flag", "passthrough"].includes(action.trim())) return [];
    // The tree lacks the words of a flag.
    const text = rule.children.length > 0 ? textOfFile(store, ditaval.path) : "";
    const signature =
      JSON.stringify(withoutOffsets(rule)) + text.slice(rule.offset, rules[index + 1]?.offset).trim();
    return { attribute: rule.name === "revprop" ? "rev" : att?.trim(), value: val?.trim(), signature };
  });
}

/** Whether the flag may mark anything in the file. */
export function mayMark({ attribute, value }: Flag, { facts: { attributeValues = [] } }: Source): boolean {
  return (
    attribute === undefined ||
    attributeValues.some(([name, values]) =>
      value === undefined ? name === attribute : values.includes(value),
    )
  );
}
