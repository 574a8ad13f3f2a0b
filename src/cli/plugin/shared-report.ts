// DITA-OT runs the gate once for each deliverable of a project, and all of them name the same report.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { Report } from "../../findings/report.js";
import { byLocation, type CountedFile, summarize, worstFirst } from "../../findings/summary.js";
import type { ListedFile } from "../../report/links/link-listing.js";
import type { CheckRun } from "../../run/check/conclusion.js";
import { compareText, getOrCreate, groupBy } from "../../support/collections.js";
import { causeOf, DitagateError } from "../../support/errors.js";
import { digest, writeAtomically } from "../../support/files.js";
import { listingOf, type Output } from "../outputs.js";
import { inputsOf, refuseToReplaceSource, writeReport } from "../report-file.js";

/** What one deliverable adds to the report. */
interface PartialReport {
  name: string;
  report: Report;
  files: (CountedFile & { path: string; outcomes: number[] })[];
  links: [string, ListedFile][];
}

function partialReportOf(
  name: string,
  { report, analyses }: CheckRun,
  links: Map<string, ListedFile>,
): PartialReport {
  const files = analyses.flatMap(({ sources }) =>
    [...sources].map(({ path: file, syntax, facts: { kind, validated, isSchematronSkipped }, outcomes }) => ({
      path: file,
      syntax,
      facts: { kind, validated, isSchematronSkipped },
      outcomes: [...outcomes],
    })),
  );
  return { name, report, files, links: [...links] };
}

function joined(parts: PartialReport[]): Report {
  const [only] = parts;
  if (only && parts.length === 1) return only.report;
  const named = parts.flatMap(({ name, report }) => report.findings.map((finding) => ({ name, finding })));
  const byFinding = groupBy(named, ({ finding: { rule, file, line, column, subject, hazard } }) =>
    JSON.stringify([rule, file, line, column, subject, hazard]),
  );
  const findings = [...byFinding.values()].flatMap((same) => {
    const [worst] = worstFirst(same.map(({ finding }) => finding));
    return worst ? { ...worst, deliverables: same.map(({ name }) => name) } : [];
  });
  findings.sort(byLocation);
  const byPath = new Map<string, PartialReport["files"][number]>();
  for (const file of parts.flatMap(({ files }) => files)) {
    const first = getOrCreate(byPath, file.path, () => file);
    first.outcomes = first.outcomes.map((outcome, link) => Math.max(outcome, file.outcomes[link] ?? 0));
  }
  const summaries = parts.map(({ report }) => report.summary);
  const most = (kind: "ignored" | "suppressed"): number =>
    Math.max(...summaries.map(({ skipped }) => skipped[kind]));
  const coverage = {
    sources: [...byPath.values()],
    deliverables: parts.map(({ name }) => name),
    titles: [],
    leftOut: [],
    notices: [],
    ignored: most("ignored"),
    suppressed: most("suppressed"),
  };
  return { version: 1, summary: summarize(findings, coverage, Infinity), findings };
}

/** The folder for the partial reports of one build. Their names start with the id of the build's Java process. */
function sharedFolderFor(report: string): string {
  const folder = path.join(os.tmpdir(), `ditagate-report-${digest(`${os.homedir()} ${report}`)}`);
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (process.getuid && fs.lstatSync(folder).uid !== process.getuid())
    throw new Error(`${folder} belongs to someone else`);
  for (const name of fs.readdirSync(folder))
    if (/^\d+-/.test(name) && !name.startsWith(`${process.ppid}-`))
      fs.rmSync(path.join(folder, name), { force: true });
  return folder;
}

/** Writes the report of this deliverable and of those that the same build has checked so far. */
export async function addToSharedReport(output: Output, name: string, run: CheckRun): Promise<void> {
  const { format, file = "" } = output;
  refuseToReplaceSource(file, inputsOf(run));
  const own = partialReportOf(name, run, await listingOf(run, [output]));
  const { render } = await format.load();
  try {
    const folder = sharedFolderFor(file);
    writeAtomically(path.join(folder, `${process.ppid}-${digest(name)}.json`), JSON.stringify(own));
    const names = (): string[] =>
      fs.readdirSync(folder).filter((each) => each.startsWith(`${process.ppid}-`));
    // With --parallel, another deliverable may finish while this one writes.
    for (let written: string[] = []; written.length !== names().length;) {
      written = names();
      const parts = written
        .map((each) => JSON.parse(fs.readFileSync(path.join(folder, each), "utf8")) as PartialReport)
        .sort((a, b) => compareText(a.name, b.name));
      const links = new Map(parts.flatMap((part) => part.links));
      await writeReport(file, await render({ report: joined(parts), color: false, links }));
    }
  } catch (error) {
    throw error instanceof DitagateError
      ? error
      : new DitagateError(`Cannot write ${file}: ${causeOf(error)}.`);
  }
}
