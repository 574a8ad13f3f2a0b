// Oxygen XML Editor's project files, *.xpr.
import path from "node:path";
import { localFile, relativePath } from "../support/paths.js";
import { descendantsOf, type Recipe, type Survey, type TextElement } from "./survey.js";

export interface OxygenProject {
  mainFiles: string[];
  scenarios: Recipe[];
}

const fieldOf = (element: TextElement | undefined, name: string): TextElement | undefined =>
  element?.children.find(({ attributes }) => attributes.name === name)?.children[0];

/** Of Oxygen's editor variables, those for the project's folder and the current file's. */
function expanded(value: string, project: string, map: string): string | undefined {
  const address = value
    .replace(/\$\{cfn\}/g, () => path.parse(map).name)
    .replace(/^\$\{(pd|cfd)u?\}[\\/]/, (_all, name) =>
      name === "pd" ? `${relativePath(path.dirname(map), path.dirname(project)) || "."}/` : "",
    );
  return address === "" || address.includes("${") ? undefined : localFile(address, map);
}

function recipeOf(scenario: TextElement | undefined, project: string, map: string): Recipe {
  const filters = fieldOf(scenario, "filters");
  const parameter = fieldOf(scenario, "ditaParams")?.children.find(
    (each) => fieldOf(each, "name")?.text === "args.filter",
  );
  const written =
    fieldOf(filters, "useDitavalFilePath")?.text === "true"
      ? fieldOf(filters, "ditavalFilePath")
      : fieldOf(parameter, "value");
  return {
    map,
    filters: [expanded(written?.text ?? "", project, map) ?? []].flat(),
    transtype: fieldOf(scenario, "transtype")?.text,
    origin: project,
  };
}

export function readOxygenProject(survey: Survey, project: string): OxygenProject {
  const elements = descendantsOf(survey.treeOf(project));
  const named = (name: string): TextElement[] => elements.filter((element) => element.name === name);
  const scenarios = new Map(
    named("ditaScenario").map((scenario) => [fieldOf(scenario, "name")?.text, scenario]),
  );
  return {
    mainFiles: named("folder")
      .filter(({ attributes }) => (attributes.masterFiles ?? attributes.mainFiles) === "true")
      .flatMap(descendantsOf)
      .flatMap(
        ({ name, attributes }) => (name === "file" && localFile(attributes.name ?? "", project)) || [],
      ),
    scenarios: named("scenarioAssociation").flatMap((association) => {
      const map = localFile(fieldOf(association, "url")?.text ?? "", project);
      const ids = fieldOf(association, "scenarioIds")?.children ?? [];
      return map ? ids.map(({ text }) => recipeOf(scenarios.get(text), project, map)) : [];
    }),
  };
}
