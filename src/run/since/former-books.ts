// Findings are judged by today's rules. But what was published is told by the deliverables that the earlier rules declared.
import { loadSettings } from "../../config/load-settings.js";
import type { Settings } from "../../config/settings.js";
import { decode } from "../../support/decode.js";
import { DitagateError } from "../../support/errors.js";
import { realPathOf } from "../../support/files.js";
import type { Past } from "../../support/git/past.js";
import type { DeclaredBooks } from "../options/plan.js";

const booksIn = ({ deliverables, projects, build }: Settings): DeclaredBooks => ({
  deliverables,
  projects,
  build,
});

/** Absent where they are today's, and where the earlier rules are code, are invalid or declare no book. */
export async function formerBooksOf(
  { rulesFile, rulesFiles }: Settings,
  { contents }: Past,
): Promise<DeclaredBooks | undefined> {
  const earlierText = (file: string): string | undefined => {
    const bytes = contents.get(realPathOf(file));
    return bytes && decode(bytes).text;
  };
  if (rulesFiles.every((file) => earlierText(file) === undefined)) return undefined;
  try {
    const former = booksIn(await loadSettings({ rulesFile, allowCode: false, earlierText }));
    const today = booksIn(await loadSettings({ rulesFile, allowCode: false }));
    const isDeclared = former.deliverables.length + former.projects.length > 0;
    return isDeclared && JSON.stringify(former) !== JSON.stringify(today) ? former : undefined;
  } catch (error) {
    if (error instanceof DitagateError) return undefined;
    throw error;
  }
}
