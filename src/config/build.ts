/** Who decides what is published, where DITA-OT and the specification differ. */
export type Processor = "dita-ot" | "spec";

/** The kind of output that a transtype makes. */
export type Family = "html" | "print";

/** What a rules file, a deliverable or the command line says about the build. */
export interface BuildSettings {
  processor?: Processor | undefined;
  transtype?: string | undefined;
  params?: Record<string, string | number | boolean> | undefined;
}

/** How a deliverable is built. */
export interface Build {
  processor: Processor;
  transtype: string | undefined;
  /** Absent where the transtype is, or is unknown. */
  family: Family | undefined;
  params: ReadonlyMap<string, string>;
}

export const PROCESSORS: readonly Processor[] = ["dita-ot", "spec"];

/** Each of `layers` overrides those before it. */
export function mergeBuildSettings(...layers: BuildSettings[]): BuildSettings {
  return {
    processor: layers.findLast(({ processor }) => processor)?.processor,
    transtype: layers.findLast(({ transtype }) => transtype)?.transtype,
    params: Object.fromEntries(layers.flatMap(({ params = {} }) => Object.entries(params))),
  };
}

export function buildOf(
  { processor = "dita-ot", transtype, params = {} }: BuildSettings,
  transtypes: Record<string, Family>,
): Build {
  return {
    processor,
    transtype,
    family: Object.entries(transtypes).find(([name]) => name === transtype)?.[1],
    params: new Map(Object.entries(params).map(([name, value]) => [name, String(value).trim()])),
  };
}

/** DITA-OT's switches take "yes" or "true". */
export function isOn({ params }: Build, name: string): boolean {
  return /^(yes|true)$/i.test(params.get(name) ?? "");
}

/** The parameters that change a verdict. `dita-ot/build.xml` passes each. */
export const VERDICT_PARAMS: readonly string[] = [
  "generate.copy.outer",
  "args.draft",
  "onlytopic.in.map",
  "args.html5.toc",
  "args.xhtml.toc",
  "args.outext",
  "root-chunk-override",
];
