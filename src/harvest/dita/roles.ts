export const ROLES = [
  ["topic/tgroup", "tgroup"],
  ["topic/simpletable", "simpletable"],
  ["topic/colspec", "colspec"],
  ["topic/thead", "rows"],
  ["topic/tbody", "rows"],
  ["topic/row", "row"],
  ["topic/sthead", "row"],
  ["topic/strow", "row"],
  ["topic/entry", "cell"],
  ["topic/stentry", "cell"],
  ["task/steps", "steps"],
  ["task/steps-unordered", "steps"],
  ["task/step", "step"],
  ["task/stepsection", "stepsection"],
  ["topic/title", "title"],
  ["topic/keyword", "key text"],
  ["topic/fn", "footnote"],
  ["topic/indexterm", "index"],
] as const;

/** The part that an element plays in a structure that can only be checked as it is published. */
export type Role = (typeof ROLES)[number][1];
