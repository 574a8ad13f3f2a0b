import type { BuildSettings } from "./build.js";
import type { Family } from "./toolkits.js";

export type Severity = "error" | "warning" | "info";
export type SeveritySetting = Severity | "off";

/** What a link does with its target. See `config/schema.json` for the meaning of each. */
export type LinkKind = "link" | "mention" | "resource" | "reuse" | "range-end" | "filter";

/** Says which attributes are links, by a class token or by a pair of XPath expressions. */
export interface Origin {
  class?: string | string[];
  attribute?: string;
  keyAttribute?: string;
  when?: Record<string, string>;
  select?: string;
  target?: string;
  kind?: LinkKind;
  format?: string;
  scope?: string;
  ownText?: boolean;
  typed?: boolean;
  list?: boolean;
  base?: string;
  /** `file:line` of an XPath origin, for the error when it does not compile. */
  declaredAt?: string;
  /** From a DITALinks CSV, whose rows are all that `ditagate links` lists. */
  fromCsv?: boolean;
}

/** A filter that is written as a list and not as a DITAVAL file. `only` excludes the attribute's other values. */
export interface ListedCondition {
  action: "exclude" | "only";
  attribute: string;
  values: string[];
  at: { file: string; offset: number };
}

/** The files of an HTML deliverable's redirects, and of the addresses that others rely on. */
export interface AddressLists {
  redirects: string | undefined;
  addresses: string | undefined;
}

export interface Deliverable extends BuildSettings {
  name: string;
  /** What people see in place of the name. */
  title?: string | undefined;
  /** Root maps, or topics that stand alone. */
  inputs: string[];
  filters: string[];
  conditions?: ListedCondition[] | undefined;
  /** Maps and topics that give keys and reusable content without being published. */
  resources: string[];
  lists?: AddressLists;
  /** The folder or the PDF that it is built to. */
  output?: string | undefined;
  /** In a project file: its folder, relative to the one that `dita` is given as `--output`. */
  projectOutput?: string | undefined;
  /** Other names that `--deliverable` accepts. */
  aliases?: string[];
  /** The project file that declares it, if one does. */
  projectFile?: string;
  /** In a project file: its filters come from profiles, and not from the parameter `args.filter`. */
  hasProfile?: boolean;
  /** Its name as declared, where `name` has been qualified to tell it from another. */
  plainName?: string;
}

export interface Glob {
  base: string;
  pattern: string;
}

export interface SchemaBinding {
  schema: string;
  phase?: string | undefined;
  /** By default, every topic and map. */
  files?: Glob[] | undefined;
}

export interface Limits {
  fileBytes: number;
  depth: number;
  entityCharacters: number;
  expansion: number;
  parseSeconds: number;
}

export interface RelatedLinkSettings {
  roles: string[];
  /** Absent: any `otherrole` will do. */
  otherroles?: string[];
  deprecatedRoles: string[];
  notPrerequisite: string[];
}

export interface ExternalSettings {
  ignore: string[];
  allowPrivate: boolean | string[];
  timeoutSeconds: number;
  retries: number;
  perHost: number;
  cacheHours: number;
}

/** The defaults and the rules file, merged. Every path is absolute. */
export interface Settings {
  rulesFile?: string;
  /** Whether code from the set may run: a rules file in JavaScript, or a program that its Git settings name. */
  mayRunCode?: boolean;
  /** The rules file, and all those that it extends. */
  rulesFiles: string[];
  /** The files of link origins and of MIME types that were read. */
  dataFiles: string[];
  /** The defaults for deliverables that do not set their own. */
  build: BuildSettings;
  transtypes: Record<string, Family>;
  catalogs: string[];
  deliverables: Deliverable[];
  /** The redirects and addresses files of deliverables that a project file declares, by their names. */
  namedLists: [name: string, lists: AddressLists][];
  projects: string[];
  baseline?: string | undefined;
  trustedFolders: string[];
  schematron: SchemaBinding[];
  /** The first origin to match an attribute wins, so the user's stand before the defaults. */
  origins: Origin[];
  /** By lower-case extension. */
  mimeTypes: Record<string, string>;
  relatedLinks: RelatedLinkSettings;
  scopes: { externalSchemes: string[]; peer: "check" | "skip" };
  rules: Record<string, SeveritySetting>;
  ignore: { files: Glob[]; targets: Glob[]; hazards: string[]; patterns: string[] };
  overrides: { files: Glob[]; rules: Record<string, SeveritySetting> }[];
  limits: Limits;
  external: ExternalSettings;
}

/** A rules file as written, once `config/schema.json` has accepted it. */
export interface RulesFile extends BuildSettings {
  transtypes?: Record<string, Family>;
  extends?: string | string[];
  catalogs?: string[];
  deliverables?: (BuildSettings & {
    name: string;
    title?: string;
    map?: string;
    filters?: string[];
    exclude?: Record<string, string[]>;
    only?: Record<string, string[]>;
    resources?: string[];
    output?: string;
    redirects?: string;
    addresses?: string;
  })[];
  projects?: string[];
  baseline?: string;
  trustedFolders?: string[];
  schematron?: { schema: string; phase?: string; files?: string[] }[];
  origins?: Origin[];
  linkOrigins?: string;
  mimeTypes?: string | Record<string, string[]>;
  relatedLinks?: Partial<RelatedLinkSettings>;
  scopes?: Partial<Settings["scopes"]>;
  rules?: Record<string, SeveritySetting>;
  ignore?: { files?: string[]; targets?: string[]; hazards?: string[]; patterns?: string[] };
  overrides?: { files: string[]; rules: Record<string, SeveritySetting> }[];
  limits?: Partial<Limits>;
  external?: Partial<ExternalSettings>;
}
