// Severity follows harm. A rule says what a fault does to each output, and this file alone makes a severity of that.
import type { Build } from "../../config/build.js";
import type { SeveritySetting } from "../../config/settings.js";
import { type Profile, profilesOf, type Stylesheets, type Traits, VERSIONS } from "../../config/toolkits.js";
import { groupBy } from "../../support/collections.js";

/** What a build does: it writes no book, publishes what is excluded, drops something, or writes a link that misleads. */
export type Harm = "stops" | "leaks" | "loses" | "dead-link";
const HARMS: readonly Harm[] = ["stops", "leaks", "loses", "dead-link"];

/** With a `blemish` the book is intact, but looks wrong. */
export type Effect = Harm | "blemish";
/** The same in every version, or depending on the profile. */
type Effects = Effect | ((profile: Profile) => Effect | undefined);

/** An effect that only the versions with this trait have. */
export function onlyWith(trait: keyof Traits, effect: Effect): Effects {
  return (traits) => (traits[trait] ? effect : undefined);
}

/** What a fault does to each kind of output. The narrowest key decides. */
export interface Damage {
  all?: Effects;
  html?: Effects;
  html5?: Effects;
  xhtml?: Effects;
  /** HTML with the classic preprocessing, and with the one that does the map first. */
  classic?: Effects;
  mapFirst?: Effects;
  /** Any PDF, one that is made with CSS too. */
  print?: Effects;
  /** A PDF of DITA-OT's own stylesheets, whatever formats it. */
  fo?: Effects;
  fop?: Effects;
  /** Any output with `processing-mode=strict`. */
  strict?: Effects;
}

/** The keys that cover each set of stylesheets, the narrowest first. */
const KEYS: Record<Stylesheets, (keyof Damage)[]> = {
  html5: ["html5", "html", "all"],
  xhtml: ["xhtml", "html", "all"],
  fop: ["fop", "fo", "print", "all"],
  fo: ["fo", "print", "all"],
  css: ["print", "all"],
};

const effectFor = (effects: Effects | undefined, profile: Profile): Effect | undefined =>
  typeof effects === "function" ? effects(profile) : effects;

function effectOn(damage: Damage, profile: Profile): Effect | undefined {
  const { preprocessing, stylesheets } = profile;
  const key =
    preprocessing && damage[preprocessing] ? preprocessing : KEYS[stylesheets].find((each) => damage[each]);
  return key && effectFor(damage[key], profile);
}

/** Absent where the specification decides what is published. */
function effectIn(damage: Damage, profile: Profile, { processor, params }: Build): Effect | undefined {
  if (processor !== "dita-ot") return undefined;
  const strict = damage.strict && params.get("processing-mode") === "strict" ? damage.strict : undefined;
  return effectFor(strict, profile) ?? effectOn(damage, profile);
}

/** Whether any build of a deliverable would be affected. If none would, a rule can skip its search. */
export function maySuffer(damage: Damage, build: Build): boolean {
  return build.profiles.some((profile) => effectIn(damage, profile, build));
}

/** The fields of a diagnostic that decide its severity. */
export interface SeverityInputs {
  /** Overrides the rule's default severity. */
  severity?: SeveritySetting | undefined;
  damage?: Damage | undefined;
  /** Its severity where no possible build is affected. By default the rule's, as for a fault in the source. */
  ifIntact?: SeveritySetting;
  /** Its severity without a transtype. By default the rule's. `by harm` warns if every output is affected, and else is a note. */
  ifNoTranstype?: SeveritySetting | "by harm";
  /** Only running the build would tell whether it is a fault, so it is never an error. */
  isUncertain?: boolean | undefined;
}

/** For a construct that is valid DITA, and matters only where a build breaks it. */
export function forValidDita(damage: Damage): SeverityInputs {
  return { damage, ifIntact: "off", ifNoTranstype: "info" };
}

/** Like `forValidDita`, but it warns without a transtype if every output is affected. */
export function byHarm(damage: Damage): SeverityInputs {
  return { damage, ifIntact: "off", ifNoTranstype: "by harm" };
}

export interface Rating {
  severity: SeveritySetting;
  harm?: Harm | undefined;
  /** The harm in plain words. */
  consequence?: string | undefined;
}

function consequenceOf(harm: Harm, profiles: Profile[], isSure: boolean): string {
  const inHtml = profiles.filter(({ preprocessing }) => preprocessing).length;
  const book = inHtml === 0 ? "PDF" : inHtml === profiles.length ? "HTML output" : "book";
  const will = isSure ? "will" : "may";
  return {
    stops: `There ${will} be no ${book}.`,
    leaks: `The ${book} ${will} publish what the filter excludes.`,
    loses: `The ${book} ${will} lack content.`,
    "dead-link": `The ${book} ${will} have a dead or misleading link.`,
  }[harm];
}

/** `own` is the rule's default severity. An error in the source stays one, whatever the build does. */
export function rate(
  own: SeveritySetting,
  { severity = own, damage, ifIntact = own, ifNoTranstype = own, isUncertain }: SeverityInputs,
  build: Build | undefined,
): Rating {
  if (!damage || !build) return { severity: isUncertain ? "warning" : severity };
  const effects = build.profiles.map((profile) => ({ profile, effect: effectIn(damage, profile, build) }));
  const affected = effects.filter(({ effect }) => effect);
  const broken = affected.filter(({ effect }) => effect !== "blemish");
  const isEverywhere = broken.length > 0 && broken.length === effects.length && !isUncertain;
  const isCertain = isEverywhere && build.isMeasured;
  const severityOf = (): SeveritySetting => {
    if (ifIntact === "error" || isCertain) return "error";
    if (affected.length === 0 && (build.family !== undefined || ifIntact === "off")) return ifIntact;
    if (build.family) return "warning";
    if (ifNoTranstype !== "by harm") return ifNoTranstype;
    return affected.length > 0 && affected.length === effects.length ? "warning" : "info";
  };
  const harm = HARMS.find((each) => broken.some(({ effect }) => effect === each));
  const profiles = broken.flatMap(({ profile, effect }) => (effect === harm ? profile : []));
  const isSure = (ifIntact === "error" ? isEverywhere : isCertain) && profiles.length === broken.length;
  return { severity: severityOf(), harm, consequence: harm && consequenceOf(harm, profiles, isSure) };
}

const RANKS = { error: 0, warning: 1, info: 2, off: 3 };

export const harmRank = ({ harm }: Rating): number => (harm ? HARMS.indexOf(harm) : HARMS.length);

/** Errors first, and within a severity the gravest harm. */
export function bySeverity(a: Rating, b: Rating): number {
  return RANKS[a.severity] - RANKS[b.severity] || harmRank(a) - harmRank(b);
}

const MEASURED = profilesOf(["html5", "xhtml", "fop"], Object.keys(VERSIONS));

/** The versions in which any output is affected. */
export function versionsOf(damage: Damage): string[] {
  return Object.keys(VERSIONS).filter((version) =>
    MEASURED.some((profile) => profile.version === version && effectOn(damage, profile)),
  );
}

/** For the manual: `html5 in 4.2, 4.4: loses; pdf: stops`. */
export function describeDamage(damage: Damage): string {
  return [...groupBy(MEASURED, ({ stylesheets }) => (stylesheets === "fop" ? "pdf" : stylesheets))]
    .flatMap(([name, all]) =>
      [...groupBy(all, (profile) => effectOn(damage, profile))].flatMap(([effect, some]) => {
        const versions =
          some.length < all.length ? ` in ${some.map(({ version }) => version).join(", ")}` : "";
        return effect ? `${name}${versions}: ${effect}` : [];
      }),
    )
    .join("; ");
}
