import { toJson, visible } from "../../report/escape.js";
import { planOf } from "../../run/options/plan.js";
import { type PagesReport, runPages } from "../../run/pages.js";
import {
  type Command,
  DELIVERABLE_FLAGS,
  JSON_FLAGS,
  READING_FLAGS,
  runOptionsOf,
  wantsJson,
} from "../arguments.js";
import { print, withProgress } from "../terminal.js";

const CAVEATS = {
  "made-up": "DITA-OT makes up this page's name; this one only stands in for it.",
  shuffled:
    "DITA-OT numbers the copies of this topic in no fixed order. Give each branch a dvrResourceSuffix.",
  version: "Only some builds of DITA-OT write this address. Give --toolkit and --transtype.",
};
const SPARE = "Left over from a copy: no navigation leads to it.";

function asText({ deliverables }: PagesReport): string {
  const lines = deliverables.flatMap(({ name, complete, pages }) => [
    ...(deliverables.length > 1 ? [[`# ${name}`]] : []),
    ...(complete ? [] : [["# A map cannot be read, so pages may be lacking."]]),
    ...pages.flatMap(({ address, source, title, doubt, spare, anchors = [] }) => [
      [address, source, title, ...(spare ? [SPARE] : doubt ? [CAVEATS[doubt]] : [])],
      ...anchors.map((anchor) => [`${address}#${anchor}`]),
    ]),
  ]);
  return lines.map((cells) => `${cells.map(visible).join("\t")}\n`).join("");
}

export const command: Command = {
  usage:
    "pages [options] [paths…]\n\nLists the addresses that each deliverable's HTML will have, with their sources and titles.",
  flags: {
    anchors: { help: "list the anchors of each page too" },
    ...JSON_FLAGS,
    ...DELIVERABLE_FLAGS,
    ...READING_FLAGS,
  },
  async run(args) {
    const isJson = wantsJson(args, "pages");
    const report = await withProgress(planOf(runOptionsOf(args)), (plan) =>
      runPages(plan, args.has("anchors")),
    );
    await print(isJson ? toJson(report) : asText(report));
    return report.deliverables.every(({ complete }) => complete) ? 0 : 1;
  },
};
