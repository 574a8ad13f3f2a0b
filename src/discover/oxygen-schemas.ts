import path from "node:path";
import type { PlainElement } from "../config/project-file.js";
import { fieldOf } from "./builds/oxygen.js";
import { descendantsOf, type FolderContents } from "./folder-contents.js";

/** A Schematron schema that one of Oxygen's files names for validation. */
export interface OxygenSchema {
  origin: string;
  /** The address as it is written, with Oxygen's variables unexpanded. */
  address: string;
  phase: string | undefined;
  /** Absent if the schema is not in this folder. */
  file: string | undefined;
  /** Absent for a scenario that belongs to no document type of DITA, which Oxygen runs only when asked. */
  appliesTo: "topic" | "map" | undefined;
}

const OXYGEN_FILE = /\.(xpr|scenarios|framework|exf)$/i;

function kindOfDocument(documentType: string | undefined): OxygenSchema["appliesTo"] {
  if (!/\bDITA\b(?!-OT)/.test(documentType ?? "")) return undefined;
  return /map\b/i.test(documentType ?? "") ? "map" : "topic";
}

export function oxygenSchemasIn(contents: FolderContents): OxygenSchema[] {
  const frameworks = contents.passedOver
    .filter(({ reason }) => reason === "editor templates")
    .flatMap(({ entry }) => contents.index.namesIn(entry.path).map((name) => path.join(entry.path, name)));
  const origins = [...contents.named(OXYGEN_FILE), ...frameworks.filter((file) => OXYGEN_FILE.test(file))];
  return origins.sort().flatMap((origin) => schemasOf(contents, origin));
}

function schemasOf(contents: FolderContents, origin: string): OxygenSchema[] {
  const fileAt = (address: string): string | undefined => {
    // In a framework that extends one of Oxygen's, ${framework} stands for either folder. Only the local one can be
    // searched.
    const own = /\.(framework|exf)$/i.test(origin) ? /^\$\{framework(Dir)?\}\// : /^\$\{pdu?\}\//;
    const file = path.join(path.dirname(origin), address.replace(own, ""));
    return [file, file.replaceAll("%20", " ")].find((each) => contents.isFile(each));
  };
  const schemasIn = (element: PlainElement | undefined, documentType?: string): OxygenSchema[] =>
    descendantsOf(element, ({ name }) => name !== "documentTypeDescriptor").flatMap((each) => {
      if (each.name === "documentTypeDescriptor") return schemasIn(each, fieldOf(each, "name")?.text);
      if (each.name === "addScenarios") {
        const scenarios = fileAt(each.attributes.href ?? "");
        return scenarios && scenarios !== origin && element === root
          ? schemasIn(contents.treeOf(scenarios), root?.attributes.base)
          : [];
      }
      const address = /^(validationUnit|docType)Schema$/.test(each.name)
        ? fieldOf(each, "uri")?.text
        : undefined;
      if (!address || !/\.sch$/i.test(address)) return [];
      const phase = fieldOf(each, "schematronPhase")?.text || undefined;
      return { origin, address, phase, file: fileAt(address), appliesTo: kindOfDocument(documentType) };
    });
  const root = contents.treeOf(origin);
  return schemasIn(root);
}
