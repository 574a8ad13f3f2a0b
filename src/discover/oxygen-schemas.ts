import path from "node:path";
import { descendantsOf, type Survey, type TextElement } from "./survey.js";

/** A Schematron schema that one of Oxygen's files names for validation. */
export interface OxygenSchema {
  origin: string;
  /** As it is written, with Oxygen's variables. */
  address: string;
  phase: string | undefined;
  /** Absent when it does not lie in this folder. */
  file: string | undefined;
  /** Absent for a scenario that belongs to no document type of DITA, which Oxygen runs only when asked. */
  judges: "topic" | "map" | undefined;
}

const OXYGEN_FILE = /\.(xpr|scenarios|framework|exf)$/i;

const fieldOf = (element: TextElement, name: string): string | undefined =>
  element.children.find(({ attributes }) => attributes.name === name)?.children[0]?.text.trim() || undefined;

function judgedBy(documentType: string | undefined): OxygenSchema["judges"] {
  if (!/\bDITA\b(?!-OT)/.test(documentType ?? "")) return undefined;
  return /map\b/i.test(documentType ?? "") ? "map" : "topic";
}

export function oxygenSchemasIn(survey: Survey): OxygenSchema[] {
  const frameworks = survey.passedOver
    .filter(({ reason }) => reason === "editor templates")
    .flatMap(({ entry }) => survey.index.namesIn(entry.path).map((name) => path.join(entry.path, name)));
  const origins = [...survey.named(OXYGEN_FILE), ...frameworks.filter((file) => OXYGEN_FILE.test(file))];
  return origins.sort().flatMap((origin) => schemasOf(survey, origin));
}

function schemasOf(survey: Survey, origin: string): OxygenSchema[] {
  const fileAt = (address: string): string | undefined => {
    // A framework that extends one of Oxygen's finds files in both folders.
    const own = /\.(framework|exf)$/i.test(origin) ? /^\$\{framework(Dir)?\}\// : /^\$\{pdu?\}\//;
    const file = path.join(path.dirname(origin), address.replace(own, ""));
    return [file, file.replaceAll("%20", " ")].find((each) => survey.isFile(each));
  };
  const schemasIn = (element: TextElement | undefined, documentType?: string): OxygenSchema[] =>
    descendantsOf(element, ({ name }) => name !== "documentTypeDescriptor").flatMap((each) => {
      if (each.name === "documentTypeDescriptor") return schemasIn(each, fieldOf(each, "name"));
      if (each.name === "addScenarios") {
        const scenarios = fileAt(each.attributes.href ?? "");
        return scenarios && scenarios !== origin && element === root
          ? schemasIn(survey.treeOf(scenarios), root?.attributes.base)
          : [];
      }
      const address = /^(validationUnit|docType)Schema$/.test(each.name) ? fieldOf(each, "uri") : undefined;
      if (!address || !/\.sch$/i.test(address)) return [];
      const phase = fieldOf(each, "schematronPhase");
      return { origin, address, phase, file: fileAt(address), judges: judgedBy(documentType) };
    });
  const root = survey.treeOf(origin);
  return schemasIn(root);
}
