import type { Heading } from "mdast";

/** Why org.lwdita would reject a file at this heading. `previous` is the level of the heading before, `topic` that of the open topic. */
export function headingFault(
  { depth }: Heading,
  { previous, topic }: { previous: number; topic: number },
  isSection: boolean,
  isMdita: boolean,
): string | undefined {
  if (isMdita && depth > 2)
    return `MDITA has no heading of level ${depth}, so DITA-OT drops this topic. Use level 2, or the format "markdown".`;
  if (depth > previous + 1)
    return `This heading of level ${depth} follows one of level ${previous}, so DITA-OT drops this topic. Make it level ${previous + 1}.`;
  if (isSection && depth <= topic)
    return `A section's heading must be of a deeper level than its topic's, which is ${topic}, or DITA-OT drops this topic.`;
  return undefined;
}
