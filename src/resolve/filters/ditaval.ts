import type { PlainElement } from "../../config/project-file.js";
import type { ListedCondition } from "../../config/settings.js";
import { ContentError } from "../../support/errors.js";
import type { DitavalRule } from "../model/conditions.js";
import type { Source } from "../model/source.js";

const ACTIONS = ["include", "exclude", "passthrough", "flag"];

function ruleOf({ attributes, offset }: PlainElement, file: string): DitavalRule {
  const [attribute, value, action] = ["att", "val", "action"].map(
    (name) => attributes[name]?.trim() || undefined,
  );
  if (action === undefined || !ACTIONS.includes(action)) {
    throw new ContentError(`The action of a <prop> must be one of ${ACTIONS.join(", ")}.`, offset);
  }
  if (value !== undefined && attribute === undefined)
    throw new ContentError("This <prop> has a val but no att.", offset);
  return { attribute, value, excludes: action === "exclude", at: { file, offset } };
}

/** The rules of a DITAVAL file, or why it cannot be used. A filter that is half understood would give false findings. */
export function readDitaval({ path, facts: { tree, problems } }: Source): DitavalRule[] | ContentError {
  if (!tree) return new ContentError(problems[0]?.message ?? "It cannot be read.", problems[0]?.offset);
  if (tree.name !== "val")
    return new ContentError(`Its root element is <${tree.name}>, not <val>.`, tree.offset);
  try {
    const stranger = tree.children.find(({ name }) => !["prop", "revprop", "style-conflict"].includes(name));
    if (stranger) throw new ContentError(`<${stranger.name}> is no DITAVAL element.`, stranger.offset);
    const revision = tree.children.find(
      ({ name, attributes }) => name === "revprop" && !ACTIONS.includes(attributes.action ?? "flag"),
    );
    if (revision)
      throw new ContentError(
        "The action of a <revprop> must be one of include, passthrough, flag.",
        revision.offset,
      );
    return tree.children.filter(({ name }) => name === "prop").map((prop) => ruleOf(prop, path));
  } catch (error) {
    if (error instanceof ContentError) return error;
    throw error;
  }
}

export function rulesOfConditions(conditions: ListedCondition[]): DitavalRule[] {
  return conditions.flatMap(({ action, attribute, values, at }) => [
    ...values.map((value) => ({ attribute, value, excludes: action === "exclude", at })),
    ...(action === "only" ? [{ attribute, value: undefined, excludes: true, at }] : []),
  ]);
}
