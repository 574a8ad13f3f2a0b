// Severity follows harm. A rule says what a fault does to each output, and this file alone makes a severity of that.
import { type Build, type Version, VERSIONS, versionsFor } from "../../config/build.js";
import type { SeveritySetting } from "../../config/settings.js";
import { groupBy } from "../../support/collections.js";

/** What a build does: it writes no book, publishes what is excluded, drops something, or writes a link that misleads. */
export type Harm = "stops" | "leaks" | "loses" | "dead-link";
export const HARMS: readonly Harm[] = ["stops", "leaks", "loses", "dead-link"];

/** With a `blemish` the book is whole, but looks wrong. */
export type Effect = Harm | "blemish";
/** The same in every version, or only in those named. */
type Effects = Effect | Partial<Record<Version, Effect>>;

/** What a fault does, by the outputs that suffer it. The narrowest key decides. */
export interface Damage {
  all?: Effects;
  html?: Effects;
  html5?: Effects;
  xhtml?: Effects;
  /** Any PDF, one that is made with CSS too. */
  print?: Effects;
  /** A PDF of DITA-OT's own stylesheets, whatever formats it. */
  fo?: Effects;
  fop?: Effects;
  /** Any output with `processing-mode=strict`. */
  strict?: Effects;
}

export type Output = "html5" | "xhtml" | "fop" | "fo" | "css";
const KEYS: Record<Output, (keyof Damage)[]> = {
  html5: ["html5", "html", "all"],
  xhtml: ["xhtml", "html", "all"],
  fop: ["fop", "fo", "print", "all"],
  fo: ["fo", "print", "all"],
  css: ["print", "all"],
};
const STOCK = ["html5", "xhtml", "pdf", "pdf2"];

const inVersion = (effects: Effects | undefined, version: Version): Effect | undefined =>
  typeof effects === "object" ? effects[version] : effects;

export function effectOn(damage: Damage, output: Output, version: Version): Effect | undefined {
  return inVersion(KEYS[output].map((key) => damage[key]).find(Boolean), version);
}

function outputsOf({ transtype = "", family, params }: Build): Output[] {
  const formatted = (params.get("pdf.formatter") || "fop") === "fop" ? "fop" : "fo";
  if (!family) return ["html5", "xhtml", formatted];
  if (family === "print" && !transtype) return [formatted, "css"];
  if (family === "print") return [/css|prince|pdf5/.test(transtype) ? "css" : formatted];
  if (transtype === "html5") return ["html5"];
  return /^(xhtml|htmlhelp|eclipsehelp|javahelp)/.test(transtype) ? ["xhtml"] : ["html5", "xhtml"];
}

type Outcomes = { output: Output; effect: Effect | undefined }[];

const knownEffects = new WeakMap<Build, WeakMap<Damage, Outcomes>>();

function effectsOf(damage: Damage, build: Build): Outcomes {
  const ofBuild = knownEffects.get(build) ?? new WeakMap<Damage, Outcomes>();
  const effects = ofBuild.get(damage) ?? effectsOnEachBuild(damage, build);
  knownEffects.set(build, ofBuild.set(damage, effects));
  return effects;
}

/** The effect on each build that a deliverable may have. */
function effectsOnEachBuild(damage: Damage, build: Build): Outcomes {
  if (build.processor !== "dita-ot") return [];

  const isStrict = build.params.get("processing-mode") === "strict";
  return outputsOf(build).flatMap((output) =>
    versionsFor(build).map((version) => ({
      output,
      effect: (isStrict ? inVersion(damage.strict, version) : undefined) ?? effectOn(damage, output, version),
    })),
  );
}

/** Whether any build of a deliverable can suffer. It spares a rule the search. */
export function maySuffer(damage: Damage, build: Build): boolean {
  return effectsOf(damage, build).some(({ effect }) => effect);
}

/** What a draft says of its harm. */
export interface Stakes {
  /** In place of its rule's. */
  severity?: SeveritySetting | undefined;
  damage?: Damage | undefined;
  /** Its severity where no possible build suffers. By default the rule's, as for a fault in the source. */
  unharmed?: SeveritySetting;
  /** Its severity without a transtype. By default the rule's. `by harm` warns if every output suffers, and else is a note. */
  untyped?: SeveritySetting | "by harm";
  /** Only running the build would tell whether it is a fault, so it is never an error. */
  isUncertain?: boolean | undefined;
}

/** For a construct that is sound DITA, and matters only where a build breaks it. */
export function ofSound(damage: Damage): Stakes {
  return { damage, unharmed: "off", untyped: "info" };
}

export interface Weight {
  severity: SeveritySetting;
  harm?: Harm | undefined;
  /** The harm in plain words. */
  consequence?: string | undefined;
}

function inWords(harm: Harm, outputs: Output[], isSure: boolean): string {
  const inHtml = outputs.filter((output) => output.includes("html")).length;
  const book = inHtml === 0 ? "PDF" : inHtml === outputs.length ? "HTML output" : "book";
  const will = isSure ? "will" : "may";
  return {
    stops: `There ${will} be no ${book}.`,
    leaks: `The ${book} ${will} publish what the filter excludes.`,
    loses: `The ${book} ${will} lack content.`,
    "dead-link": `The ${book} ${will} have a dead or misleading link.`,
  }[harm];
}

/** `own` is the rule's default severity. An error in the source stays one, whatever the build does. */
export function weigh(
  own: SeveritySetting,
  { severity = own, damage, unharmed = own, untyped = own, isUncertain }: Stakes,
  build: Build | undefined,
): Weight {
  if (!damage || !build) return { severity: isUncertain ? "warning" : severity };
  const effects = effectsOf(damage, build);
  const suffering = effects.filter(({ effect }) => effect);
  const harmed = suffering.filter(({ effect }) => effect !== "blemish");
  const isMeasured = build.toolkit === undefined || VERSIONS.some((version) => version === build.toolkit);
  const isEverywhere = harmed.length > 0 && harmed.length === effects.length && !isUncertain;
  const isCertain = isEverywhere && isMeasured && STOCK.includes(build.transtype ?? "");
  const severityOf = (): SeveritySetting => {
    if (unharmed === "error" || isCertain) return "error";
    if (suffering.length === 0 && (build.family !== undefined || unharmed === "off")) return unharmed;
    if (build.family) return "warning";
    return untyped !== "by harm"
      ? untyped
      : suffering.length > 0 && suffering.length === effects.length
        ? "warning"
        : "info";
  };
  const harm = HARMS.find((each) => harmed.some(({ effect }) => effect === each));
  const outputs = harmed.flatMap(({ output, effect }) => (effect === harm ? output : []));
  const isSure = (unharmed === "error" ? isEverywhere : isCertain) && outputs.length === harmed.length;
  return { severity: severityOf(), harm, consequence: harm && inWords(harm, outputs, isSure) };
}

const RANKS = { error: 0, warning: 1, info: 2, off: 3 };
const rankOf = ({ severity, harm }: Weight): number =>
  RANKS[severity] * 10 + (harm ? HARMS.indexOf(harm) : HARMS.length);

/** Errors first, and within a severity the gravest harm. */
export function byGravity(a: Weight, b: Weight): number {
  return rankOf(a) - rankOf(b);
}

const MEASURED: [Output, string][] = [
  ["html5", "html5"],
  ["xhtml", "xhtml"],
  ["fop", "pdf"],
];

/** The versions in which any output suffers. */
export function versionsOf(damage: Damage): Version[] {
  return VERSIONS.filter((version) => MEASURED.some(([output]) => effectOn(damage, output, version)));
}

/** For the manual: `html5 in 4.2, 4.4: loses; pdf: stops`. */
export function describeDamage(damage: Damage): string {
  return MEASURED.flatMap(([output, name]) =>
    [...groupBy(VERSIONS, (version) => effectOn(damage, output, version))].flatMap(([effect, versions]) =>
      effect
        ? `${name}${versions.length < VERSIONS.length ? ` in ${versions.join(", ")}` : ""}: ${effect}`
        : [],
    ),
  ).join("; ");
}
