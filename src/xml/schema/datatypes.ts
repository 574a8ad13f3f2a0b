import { oncePerKey } from "../../support/collections.js";
import { tokensOf } from "../../support/words.js";
import type { AttributeRule } from "./patterns.js";

export type Datatype = Pick<AttributeRule, "allows" | "expected" | "isId">;

const START = String.raw`A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd`;
const MORE = String.raw`\p{M}${START}\d.\u00b7-`;
const NAME = `[${START}][${MORE}]*`;
const TOKEN = `[:${MORE}]+`;

/** The XSD datatypes that DITA grammars use. */
const FORMS = new Map(
  Object.entries({
    string: "[^]*",
    normalizedString: "[^]*",
    token: "[^]*",
    anyURI: "[^]*",
    anySimpleType: "[^]*",
    ID: NAME,
    NCName: NAME,
    NMTOKEN: TOKEN,
    NMTOKENS: `${TOKEN}(\\s+${TOKEN})*`,
    language: "[a-zA-Z]{1,8}(-[a-zA-Z\\d]{1,8})*",
    boolean: "true|false|0|1",
    decimal: "[+-]?(\\d+\\.?\\d*|\\.\\d+)",
    integer: "[+-]?\\d+",
    nonNegativeInteger: "\\+?\\d+",
    positiveInteger: "\\+?0*[1-9]\\d*",
  }),
);

export const UNCHECKED_TYPE: Datatype = { allows: () => undefined, expected: "", isId: false };

export const builtInType: (name: string) => Datatype = oncePerKey((name: string): Datatype => {
  if (!FORMS.has(name)) return UNCHECKED_TYPE;
  const form = new RegExp(`^(?:${FORMS.get(name) ?? ""})$`, "u");
  return {
    allows: (value) => form.test(value.trim()),
    expected: `a value of the type ${name}`,
    isId: name === "ID",
  };
});

/** A type with one value. With `isExact`, white space is compared too, as it is for a string. */
export function valueType(literal: string, isExact: boolean): Datatype {
  const folded = tokensOf(literal).join(" ");
  return {
    allows: (value) => value === literal || (!isExact && tokensOf(value).join(" ") === folded),
    expected: `"${literal}"`,
    isId: false,
  };
}

export function unionType(types: Datatype[]): Datatype {
  if (types.length === 1 && types[0]) return types[0];
  const allows = (value: string): boolean | undefined => {
    const results = types.map((type) => type.allows(value));
    return results.includes(true) || (results.includes(undefined) ? undefined : false);
  };
  return { allows, expected: types.map(({ expected }) => expected).join(", "), isId: false };
}

/** A type whose facets are not evaluated. A value that its base refuses is invalid, and any other is undecided. */
export function narrowedType(base: Datatype): Datatype {
  return { ...base, allows: (value) => (base.allows(value) === false ? false : undefined) };
}
