import {
  type Family,
  type Profile,
  profilesOf,
  type Stylesheets,
  transtypeNamed,
  versionsLike,
} from "./toolkits.js";

/** Who decides what is published, where DITA-OT and the specification differ. */
export type Processor = "dita-ot" | "spec";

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
  /** Its transtype is one whose real output was measured. */
  isMeasured: boolean;
  /** The ways in which it may really be built, the likeliest first. */
  profiles: readonly Profile[];
  /** Only those that change a finding, so that builds which differ in others are alike. */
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

const ANY_STYLESHEETS: readonly Stylesheets[] = ["html5", "xhtml", "fop"];

export const TOOLKIT_VERSION = /^\d+(\.\d+){0,2}$/;

export function buildOf(
  { processor = "dita-ot", transtype, toolkit, params = {} }: BuildSettings,
  families: Record<string, Family>,
): Build {
  const known = transtype === undefined ? undefined : transtypeNamed(transtype, families);
  const release = toolkit === undefined ? undefined : `${toolkit}.0`.split(".", 2).join(".");
  const formatter = (String(params["pdf.formatter"] ?? "").trim() || "fop") === "fop" ? "fop" : "fo";
  const stylesheets = (known?.stylesheets ?? ANY_STYLESHEETS).map((each) =>
    each === "fop" ? formatter : each,
  );
  return {
    processor,
    transtype,
    toolkit: release,
    family: known?.family,
    isMeasured: known?.isMeasured ?? false,
    profiles: profilesOf(stylesheets, versionsLike(release)),
    params: new Map(PARAMS.flatMap((name) => (name in params ? [[name, String(params[name]).trim()]] : []))),
  };
}

/** Whether it has the classic preprocessing in the version that it most likely is. */
export function isClassic({ profiles }: Build): boolean {
  const likeliest = profiles.filter(({ version }) => version === profiles[0]?.version);
  return likeliest.every(({ preprocessing }) => preprocessing === "classic");
}

/** DITA-OT's switches take "yes" or "true". */
export function isOn({ params }: Build, name: Param): boolean {
  return /^(yes|true)$/i.test(params.get(name) ?? "");
}

/** The parameters that change a finding. `dita-ot/build.xml` passes each. */
export const RELEVANT_PARAMS = [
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

const PARAMS = [...RELEVANT_PARAMS, "compatibility.chunk.v2-for-v1"] as const;
type Param = (typeof PARAMS)[number];
