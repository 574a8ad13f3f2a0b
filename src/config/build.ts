/** Who decides what is published, where DITA-OT and the specification differ. */
export type Processor = "dita-ot" | "spec";

/** The kind of output that a transtype makes. */
export type Family = "html" | "print";

/** What a rules file, a deliverable or the command line says about the build. */
export interface BuildSettings {
  processor?: Processor | undefined;
  transtype?: string | undefined;
  /** A version of DITA-OT. YAML reads `4.4` as a number. */
  toolkit?: string | number | undefined;
  params?: Record<string, string | number | boolean> | undefined;
}

/** How a deliverable is built. */
export interface Build {
  processor: Processor;
  transtype: string | undefined;
  /** The release of DITA-OT, such as `4.4`, without its patch number. */
  toolkit: string | undefined;
  /** Absent where the transtype is, or is unknown. */
  family: Family | undefined;
  /** Only those that change a verdict, so that builds which differ in others are alike. */
  params: ReadonlyMap<Param, string>;
}

export const PROCESSORS: readonly Processor[] = ["dita-ot", "spec"];

/** Each of `layers` overrides those before it. */
export function mergeBuildSettings(...layers: BuildSettings[]): BuildSettings {
  return {
    processor: layers.findLast(({ processor }) => processor)?.processor,
    transtype: layers.findLast(({ transtype }) => transtype)?.transtype,
    toolkit: layers.findLast(({ toolkit }) => toolkit)?.toolkit,
    params: Object.fromEntries(layers.flatMap(({ params = {} }) => Object.entries(params))),
  };
}

export const TOOLKIT_VERSION = /^\d+(\.\d+){0,2}$/;

/** A name that ends in `*` stands for all that start so. The last one to match wins. */
function familyOf(transtype: string, transtypes: Record<string, Family>): Family | undefined {
  if (Object.hasOwn(transtypes, transtype)) return transtypes[transtype];
  return Object.entries(transtypes).findLast(
    ([name]) => name.endsWith("*") && transtype.startsWith(name.slice(0, -1)),
  )?.[1];
}

export function buildOf(
  { processor = "dita-ot", transtype, toolkit, params = {} }: BuildSettings,
  transtypes: Record<string, Family>,
): Build {
  return {
    processor,
    transtype,
    toolkit: toolkit === undefined ? undefined : `${toolkit}.0`.split(".", 2).join("."),
    family: transtype === undefined ? undefined : familyOf(transtype, transtypes),
    params: new Map(PARAMS.flatMap((name) => (name in params ? [[name, String(params[name]).trim()]] : []))),
  };
}

/** The releases of DITA-OT whose output was measured. */
export const VERSIONS = ["3.7", "4.2", "4.4"] as const;
export type Version = (typeof VERSIONS)[number];

/** Those that a build may be like. A version that was not measured may be like any. */
export function versionsFor({ toolkit }: Build): readonly Version[] {
  const known = VERSIONS.filter((version) => version === toolkit);
  return known.length > 0 ? known : VERSIONS;
}

/** xhtml and its kin use the classic preprocessing, as html5 did before 4.2. */
export function isClassic({ transtype = "", toolkit }: Build): boolean {
  return (
    ["xhtml", "htmlhelp", "eclipsehelp"].includes(transtype) ||
    (transtype === "html5" && Number(toolkit) < 4.2)
  );
}

/** DITA-OT's switches take "yes" or "true". */
export function isOn({ params }: Build, name: Param): boolean {
  return /^(yes|true)$/i.test(params.get(name) ?? "");
}

/** The parameters that change a verdict. `dita-ot/build.xml` passes each. */
export const VERDICT_PARAMS = [
  "generate.copy.outer",
  "args.draft",
  "onlytopic.in.map",
  "args.html5.toc",
  "args.xhtml.toc",
  "args.outext",
  "root-chunk-override",
  "force-unique",
  "html5.toc.generate",
  "nav-toc",
  "outer.control",
  "processing-mode",
  "pdf.formatter",
] as const;

const PARAMS = [...VERDICT_PARAMS, "compatibility.chunk.v2-for-v1"] as const;
type Param = (typeof PARAMS)[number];

/**
 * What resolving and rules know of a build. Transtypes of one family differ only in how gravely a fault counts, so they
 * share that work, unless they have the classic preprocessing.
 */
export function kindOfBuild(build: Build): Build {
  return isClassic(build) ? build : { ...build, transtype: undefined };
}
