/** The options of `check`. Relative paths start at `cwd`. */
export interface CheckOptions {
  /** Maps, topics, folders or globs. Without any, the deliverables of `project` or of the rules file, or else the books that are found. */
  paths?: string[] | undefined;
  cwd?: string | undefined;
  /** The rules file. By default, the nearest one at or above the input. */
  config?: string | undefined;
  /** False refuses a rules file that is JavaScript or TypeScript. */
  configCode?: boolean | undefined;
  catalogs?: string[] | undefined;
  /** DITAVAL files. They apply to every deliverable, before its own. */
  filters?: string[] | undefined;
  /** Maps and topics that give keys and reusable content without being published. */
  resources?: string[] | undefined;
  /** A DITA-OT project file. */
  project?: string | undefined;
  /** The names of the deliverables to check. By default, all. */
  deliverables?: string[] | undefined;
  /** Who decides what is published. Like the next three, it overrides what each deliverable says. */
  processor?: "dita-ot" | "spec" | undefined;
  /** The DITA-OT transformation, such as `html5` or `pdf`. */
  transtype?: string | undefined;
  /** The version of DITA-OT that builds the books, such as `4.4`. */
  toolkit?: string | undefined;
  /** DITA-OT parameters, such as `args.draft`. */
  params?: Record<string, string | number | boolean> | undefined;
  /** DITALinks' CSV of XPath origins. */
  linkOrigins?: string | undefined;
  mimeTypes?: string | undefined;
  /** Schematron schemas, each as `file` or `file#phase`. They run beside those of the rules file. */
  schematron?: string[] | undefined;
  baseline?: string | undefined;
  updateBaseline?: boolean | undefined;
  /** A commit. The findings that its merge base with HEAD had are known, and pages that it had must not vanish. */
  since?: string | undefined;
  /** More warnings than this fail the gate. */
  maxWarnings?: number | undefined;
  /** Check http and https links over the network. */
  external?: boolean | undefined;
  cache?: boolean | undefined;
  cacheDir?: string | undefined;
  /** The most parser processes to use. By default, as many as pay. */
  jobs?: number | undefined;
}
