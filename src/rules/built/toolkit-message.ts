import type { Rule } from "../kit/rule.js";

export const toolkitMessage: Rule = {
  id: "toolkit-message",
  severity: "warning",
  isAboutOutput: true,
  summary: "With build: `dita` logged an error that no other finding explains.",
  explanation:
    "DITA-OT ends with status 0 after most errors, so they are easily missed. Only `ditagate build` reads its log. The finding stands where the message points, or else on the root map. When `dita` itself fails, the finding is an error, and no setting or baseline lets the run pass.",
  remedy: "Correct what the message names. DITA-OT's manual explains each message id.",
};
