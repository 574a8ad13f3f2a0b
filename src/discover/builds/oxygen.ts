// Oxygen XML Editor's project files, *.xpr.
import path from "node:path";
import type { PlainElement } from "../../config/project-file.js";
import type { ListedCondition } from "../../config/settings.js";
import { groupBy, oncePerKey } from "../../support/collections.js";
import { localFile } from "../../support/paths.js";
import { tokensOf } from "../../support/words.js";
import { descendantsOf } from "../folder-contents.js";
import { buildOfProperties, type LocatedValue, MOST_BUILDS, type ParsedBuild, pathsIn } from "./model.js";
import { expand } from "./scripts/variables.js";

const fieldsOf = oncePerKey(
  ({ children }: PlainElement) =>
    new Map(children.map((field) => [field.attributes.name, field.children[0]])),
  new WeakMap(),
);

export const fieldOf = (element: PlainElement | undefined, name: string): PlainElement | undefined =>
  element && fieldsOf(element).get(name);

const isTrue = (element: PlainElement | undefined, name: string): boolean =>
  fieldOf(element, name)?.text === "true";
const itemsOf = (element: PlainElement | undefined, name: string): PlainElement[] =>
  fieldOf(element, name)?.children.slice(0, MOST_BUILDS + 1) ?? [];
const isMainFolder = ({ name, attributes }: PlainElement): boolean =>
  name === "folder" && (attributes.masterFiles ?? attributes.mainFiles) === "true";
const isAboutValidation = ({ name, children }: PlainElement): boolean =>
  name === "entry" && children[0]?.text.includes("validation.") === true;

/** The values of Oxygen's editor variables when `map` is the current file. */
function editorVariables(project: string, map: string): Map<string, string> {
  const { dir, name, base } = path.parse(map);
  const table: [string[], string][] = [
    [["pd", "pdu"], path.dirname(project)],
    [["pn"], path.parse(project).name],
    [["cfd", "cfdu", "rootMapDir", "rootMapDirURL"], dir],
    [["cf", "currentFileURL", "rootMapFile", "rootMapURL"], map],
    [["cfn"], name],
    [["cfne"], base],
    [["ps"], ";"],
  ];
  return new Map(table.flatMap(([names, value]) => names.map((each) => [each, value] as const)));
}

export class OxygenProject {
  private readonly byName: Map<string, PlainElement[]>;
  private readonly scenarios: Map<string | undefined, PlainElement>;
  private readonly conditionSets: Map<string | undefined, PlainElement>;
  private readonly customVariables = new Map<string, string>();

  constructor(
    private readonly file: string,
    private readonly root: PlainElement | undefined,
  ) {
    const elements = descendantsOf(root, (element) => !isAboutValidation(element));
    this.byName = groupBy(elements, ({ name }) => name);
    const indexed = (name: string, field: string): Map<string | undefined, PlainElement> =>
      new Map(this.byName.get(name)?.map((element) => [fieldOf(element, field)?.text, element]));
    this.scenarios = indexed("ditaScenario", "name");
    this.conditionSets = indexed("profileConditionsSetInfo", "conditionSetName");
    for (const element of elements.filter(({ children }) => children[0]?.name === "field")) {
      const name = /^\$\{(.+)\}$/.exec(fieldOf(element, "name")?.text ?? "")?.[1];
      if (name) this.customVariables.set(name, fieldOf(element, "value")?.text ?? "");
    }
  }

  mainFiles(): ParsedBuild[] {
    const files = descendantsOf(this.root, (element) => !isMainFolder(element))
      .filter(isMainFolder)
      .flatMap((folder) => descendantsOf(folder))
      .filter(({ name }) => name === "file");
    return [...new Map(files.map((file) => [file.attributes.name ?? "", file]))].map(
      ([address, { offset }]) => ({
        ...buildOfProperties(this.file, () => undefined),
        input: this.fileAt(address, offset),
      }),
    );
  }

  /** The transformation scenarios that run DITA-OT on a map. Validation scenarios and plain XSLT publish nothing. */
  builds(): ParsedBuild[] {
    const pairs = (this.byName.get("scenarioAssociation") ?? []).flatMap((association) => {
      const [url, types] = [fieldOf(association, "url"), itemsOf(association, "scenarioTypes")];
      return itemsOf(association, "scenarioIds").flatMap(({ text }, index) =>
        url && (types[index]?.text ?? "DITAMAP") === "DITAMAP"
          ? { url, scenario: this.scenarios.get(text) }
          : [],
      );
    });
    return pairs
      .slice(0, MOST_BUILDS + 1)
      .map(({ url, scenario }) => this.buildOf(scenario, this.fileAt(url.text, url.offset)));
  }

  private fileAt(raw: string, searchFrom: number): LocatedValue {
    return { text: localFile(raw, this.file) ?? raw, raw, file: this.file, searchFrom };
  }

  private buildOf(scenario: PlainElement | undefined, input: LocatedValue): ParsedBuild {
    const { file } = this;
    const variables = editorVariables(file, input.text);
    const located = (element: PlainElement | undefined): LocatedValue | undefined => {
      const text = expand(
        element?.text ?? "",
        (name) => variables.get(name) ?? this.customVariables.get(name),
      );
      return element && text ? { text, raw: element.text, file, searchFrom: element.offset } : undefined;
    };
    const params = new Map(
      itemsOf(scenario, "ditaParams").map((each) => [fieldOf(each, "name")?.text, fieldOf(each, "value")]),
    );
    params.set("transtype", fieldOf(scenario, "transtype"));
    const build = buildOfProperties(file, (name) => located(params.get(name)));
    if (isTrue(scenario, "useAntennaHouse")) build.params["pdf.formatter"] ??= "ah";
    if (isTrue(scenario, "useXEP")) build.params["pdf.formatter"] ??= "xep";
    const { ditaval, conditions = [] } = this.filterOf(fieldOf(scenario, "filters"));
    const own = pathsIn(located(ditaval));
    return {
      ...build,
      input,
      folder: path.dirname(input.text),
      filters: own.length > 0 ? own : build.filters,
      conditions,
    };
  }

  /** A scenario has a DITAVAL file, a condition set, or a list of values to exclude. */
  private filterOf(filters: PlainElement | undefined): {
    ditaval?: PlainElement | undefined;
    conditions?: ListedCondition[];
  } {
    const condition = (
      action: ListedCondition["action"],
      attribute: PlainElement | undefined,
      values: (PlainElement | undefined)[],
    ): ListedCondition[] => {
      if (!attribute?.text) return [];
      const at = { file: this.file, offset: attribute.offset };
      return [
        { action, attribute: attribute.text, values: values.flatMap((value) => tokensOf(value?.text)), at },
      ];
    };
    if (isTrue(filters, "useDitavalFilePath")) return { ditaval: fieldOf(filters, "ditavalFilePath") };
    if (!isTrue(filters, "useAppliedConditionSet"))
      return {
        conditions: itemsOf(filters, "simpleFiltersList").flatMap((each) =>
          condition("exclude", fieldOf(each, "attrName"), [fieldOf(each, "attrValue")]),
        ),
      };
    // A scenario that names no set uses the one that the writer has switched on, which cannot be known here.
    const set = this.conditionSets.get(fieldOf(filters, "appliedConditionSet")?.text ?? "");
    if (isTrue(set, "useDITAVAL")) return { ditaval: fieldOf(set, "ditavalFile") };
    return {
      conditions: itemsOf(set, "conditions").flatMap((entry) =>
        condition("only", entry.children[0], descendantsOf(entry).slice(1)),
      ),
    };
  }
}
