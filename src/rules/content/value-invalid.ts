import type { Flaw } from "../../harvest/facts.js";
import { quoted, tokensOf } from "../../support/words.js";
import { byHarm, type Damage } from "../kit/harm.js";
import { atNode, type Rule } from "../kit/rule.js";
import { flawsIn } from "../output/published-content.js";

/** What a URI allows in a path segment, which is DITA-OT's test of a key's name. */
const NAME = /^[\w\-.~:@!$&'()*+,;=]+$/;

const FLAWS: Partial<Record<Flaw["kind"], [advice: string, damage: Damage]>> = {
  language: ['is no language tag. Write "-" in place of "_".', { all: "blemish", strict: "stops" }],
  size: [
    "leaves nothing of the picture. Give a number above 0, with px, pt, pc, in, cm, mm or em.",
    { html: "blemish", fo: "loses" },
  ],
  scale: [
    "is a percentage, and shrinks the picture to nothing. Write 50 for half the size.",
    { all: "loses" },
  ],
  keycol: [
    "is no column's number, and the page comes out empty. Give a number, or remove it.",
    { html: "loses" },
  ],
  coords: ["are empty, so no reader can click this area. Fill them in.", { all: "blemish" }],
};

export const valueInvalid: Rule = {
  id: "value-invalid",
  severity: "warning",
  severityBy: "harm",
  summary: "A language, a key name, a size or the like that the grammar allows and DITA-OT does not.",
  explanation:
    "It covers an `xml:lang` with an underscore, characters in `keys` and `keyscope` that a URI does not allow, an image's `width`, `height` and `scale`, `keycol`, and the `coords` of an image map. Only published content is checked. This is an [output rule](publication.md#output-rules).",
  remedy: "Write the value as the message says.",
  *checkTopic(topic) {
    for (const [at, { kind, attribute = "", value = "" }] of flawsIn(topic)) {
      const [advice, damage] = FLAWS[kind] ?? [];
      const subject = attribute ? `${attribute}=${quoted(value)}` : "The coordinates";
      if (advice && damage)
        yield { ...atNode(at, [attribute], subject, `${subject} ${advice}`), ...byHarm(damage) };
    }
  },
  *checkBook(book) {
    for (const entry of book.entries)
      for (const attribute of ["keys", "keyscope"] as const)
        for (const name of tokensOf(entry.node.shape.properties[attribute]))
          if (!NAME.test(name) && entry.source.syntax === "xml") {
            const message = `DITA-OT logs an error for the name ${quoted(name)}. Use only ASCII letters, digits, "-", "_" and ".".`;
            yield { ...atNode(entry, [attribute], name, message), ...byHarm({ all: "blemish" }) };
          }
  },
};
