// Times the language server's answers to each kind of edit, beside a warm run on the same set.
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { edgesOf } from "../src/resolve/book/graph.js";
import type { Edge } from "../src/resolve/model/edge.js";
import type { Located } from "../src/resolve/model/source.js";
import { runCheck } from "../src/run/check/run-check.js";
import { planOf } from "../src/run/options/plan.js";
import { groupBy } from "../src/support/collections.js";
import { PACKAGE_ROOT, relativePath } from "../src/support/paths.js";
import { EditorClient } from "./editor-client.js";
import { measure, type Measurement, type Run } from "./measure.js";

const EDITS = 7;
/** Makes the server tell its peak memory, and its heap after a collection, when it is signalled. */
const MEMORY_PROBE = [
  "--expose-gc",
  "--import",
  'data:text/javascript,process.on("SIGUSR2", () => { gc(); console.error(process.resourceUsage().maxRSS >> 10, process.memoryUsage().heapUsed >> 20); })',
];

interface Edit {
  what: string;
  file: string;
  /** The file's text at each step. */
  change: (text: string, step: number) => string;
  /** An open file whose diagnostics the edit changes. */
  shownIn?: string;
}

/** What most files refer to, short of `most`. */
function favourite<T extends Located>(
  edges: Edge[],
  targetOf: (edge: Edge) => T | undefined,
  most: number,
): [target: T, users: number, user: string] {
  const [best] = [...groupBy(edges.filter(targetOf), (edge) => targetOf(edge)?.node).values()]
    .map((uses) => ({
      target: uses[0] && targetOf(uses[0]),
      files: new Set(uses.map(({ useSite }) => useSite.host)).size,
      user: uses.find(({ useSite, source }) => useSite.use === "rendered" && useSite.host === source)?.source
        .path,
    }))
    .filter(({ files }) => files <= most)
    .sort((a, b) => b.files - a.files);
  if (!best?.target || !best.user) throw new Error("The set needs conrefs and keys.");
  return [best.target, best.files, best.user];
}

/** The edits are made in the largest deliverable. */
async function editsFor(folder: string): Promise<{ largest: string; count: number; edits: Edit[] }> {
  const books = (await runCheck(planOf({ cwd: folder }))).analyses.flatMap((analysis) => analysis.books);
  const [book] = books.toSorted((a, b) => b.resolved.sources.size - a.resolved.sources.size);
  const pages = [...(book?.resolved.topicUses.values() ?? [])].flat();
  const page = pages[pages.length >> 1];
  if (!book || !page) throw new Error("The set needs a book.");
  const edges = [...edgesOf(book.resolved)];
  const [reused, reusers, reuser] = favourite(
    edges,
    ({ link, element, source }) =>
      link.origin.kind === "reuse" && element?.source !== source ? element : undefined,
    Infinity,
  );
  const [key, users, user] = favourite(edges, ({ definitions }) => definitions?.[0], 999);
  const [id, keys] = [`id="${reused.node.id ?? ""}`, `keys="${key.properties.keys ?? ""}`];
  const edits: Edit[] = [
    {
      what: "Words in a topic",
      file: page.topic.path,
      change: (text, step) => text.replace("</title>", `${step}</title>`),
    },
    {
      what: `An id that ${reusers} topics reuse, renamed and back`,
      file: reused.source.path,
      change: (text, step) => (step % 2 ? text.replaceAll(`${id}"`, `${id}-${step}"`) : text),
      shownIn: reuser,
    },
    {
      what: "A broken link added to a map",
      file: page.entry.source.path,
      change: (text, step) =>
        text.replace(/<\/\w+>\s*$/, (end) => `<topicref href="none-${step}.dita"/>${end}`),
      shownIn: page.entry.source.path,
    },
    {
      what: `A key that ${users} topics use, renamed and back`,
      file: key.source.path,
      change: (text, step) => (step % 2 ? text.replaceAll(`${keys}"`, `${keys}-${step}"`) : text),
      shownIn: user,
    },
  ];
  return { largest: book.name ?? "", count: books.length, edits };
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const median = (times: number[]): number => times.toSorted((a, b) => a - b)[times.length >> 1] ?? NaN;

async function atEachStep<T>(work: (step: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let step = 1; step <= EDITS; step++) results.push(await work(step));
  return results;
}

/** Each follows an edit to `topic`, which is put back afterwards. */
async function warmRuns(
  folder: string,
  topic: string,
  largest: string,
  floor: Run,
  rounds: number,
): Promise<Record<"floor" | "all" | "one", Measurement>> {
  const bytes = fs.readFileSync(topic);
  const run = (...args: string[]): Run => ({
    args: [path.join(PACKAGE_ROOT, "dist/cli.js"), ...args],
    cwd: folder,
    prepare: () => fs.appendFileSync(topic, "\n"),
  });
  try {
    await measure({ all: run() }, 1);
    // The cache keeps what the last run used, so the two are not taken in turns.
    const { all } = await measure({ all: run() }, rounds);
    return { all, ...(await measure({ floor, one: run("--deliverable", largest) }, rounds)) };
  } finally {
    fs.writeFileSync(topic, bytes);
  }
}

export async function benchEditor(folder: string, floorRun: Run, rounds: number): Promise<void> {
  const { largest, count, edits } = await editsFor(folder);
  const { floor, all, one } = await warmRuns(folder, edits[0]?.file ?? "", largest, floorRun, rounds);
  const row = (what: string, ms: number): void =>
    console.log(`| ${what} | ${ms.toFixed(0)} ms | ${(ms / 1000 / floor.seconds).toFixed(2)} |`);
  console.log(
    `\n${path.basename(folder)}, ${count} deliverables\n\n| Step | Time | Floors |\n| --- | --- | --- |`,
  );
  row("Floor", floor.seconds * 1000);
  row("A warm run", all.seconds * 1000);
  row("The same for the largest deliverable", one.seconds * 1000);

  const editor = new EditorClient(folder, MEMORY_PROBE);
  row("The server's first check", await timed(() => editor.start()));
  const checked = (name: string, text?: string): Promise<number> =>
    timed(() => editor.type(name, text).then(() => editor.settled()));
  for (const { what, file, change, shownIn } of edits) {
    const [name, text] = [relativePath(folder, file), fs.readFileSync(file, "utf8")];
    const shown = shownIn && relativePath(folder, shownIn);
    if (shown) await checked(shown);
    await checked(name, text);
    const times = await atEachStep(async (step) => {
      const [start, seen] = [performance.now(), editor.published.length];
      const everyFile = await checked(name, change(text, step));
      const first = editor.published.slice(seen).find((each) => each.name === shown);
      return { everyFile, openFile: (first?.at ?? NaN) - start };
    });
    if (shown) row(`${what}: until an open file shows it`, median(times.map(({ openFile }) => openFile)));
    row(`${what}: until every file does`, median(times.map(({ everyFile }) => everyFile)));
    await checked(name, text);
  }
  const name = relativePath(folder, edits[0]?.file ?? "");
  const text = editor.textOf(name);
  const completions = await atEachStep(async (step) => {
    await editor.type(name, text.replace("</title>", `</title>${" ".repeat(step)}<xref keyref="`));
    await sleep(350);
    return timed(() => editor.ask("completion", name, ' <xref keyref="'));
  });
  row("Completion after a pause in a half-typed tag", median(completions));
  editor.child.kill("SIGUSR2");
  const [peak, heap] = String(await once(editor.child.stderr, "data"))
    .trim()
    .split(" ");
  console.log(`\nThe server's peak memory: ${peak ?? ""} MB. Its heap at the end: ${heap ?? ""} MB.`);
  editor.stop();
}
