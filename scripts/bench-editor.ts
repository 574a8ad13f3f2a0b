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
import { measure } from "./measure.js";

const EDITS = 11;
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
}

/** What most files refer to, short of `most`. */
function favourite<T extends Located>(
  edges: Edge[],
  targetOf: (edge: Edge) => T | undefined,
  most: number,
): [T, number] {
  const [best] = [...groupBy(edges.filter(targetOf), (edge) => targetOf(edge)?.node).values()]
    .map((uses) => ({
      target: uses[0] && targetOf(uses[0]),
      files: new Set(uses.map(({ place }) => place.host)).size,
    }))
    .filter(({ files }) => files <= most)
    .sort((a, b) => b.files - a.files);
  if (!best?.target) throw new Error("The set needs conrefs and keys.");
  return [best.target, best.files];
}

/** The edits are made in the largest deliverable. */
async function editsFor(folder: string): Promise<{ largest: string; count: number; edits: Edit[] }> {
  const books = (await runCheck(planOf({ cwd: folder }))).analyses.flatMap((analysis) => analysis.books);
  const [book] = books.toSorted((a, b) => b.graph.sources.size - a.graph.sources.size);
  const pages = [...(book?.graph.topicUses.values() ?? [])].flat();
  const page = pages[pages.length >> 1];
  if (!book || !page) throw new Error("The set needs a book.");
  const edges = [...edgesOf(book.graph)];
  const [reused, reusers] = favourite(
    edges,
    ({ link, element, source }) =>
      link.origin.kind === "reuse" && element?.source !== source ? element : undefined,
    Infinity,
  );
  const [key, users] = favourite(edges, ({ definitions }) => definitions?.[0], 999);
  const [id, keys] = [`id="${reused.node.id ?? ""}`, `keys="${key.properties.keys ?? ""}`];
  const link = `<topicref href="${page.entry.reference?.link.href ?? ""}"/>`;
  const edits: Edit[] = [
    {
      what: "Words in a topic",
      file: page.topic.path,
      change: (text, step) => text.replace("</title>", `${step}</title>`),
    },
    {
      what: `An id that ${reusers} topics reuse`,
      file: reused.source.path,
      change: (text, step) => text.replace(`${id}"`, `${id}-${step}"`),
    },
    {
      what: "A link added to a map",
      file: page.entry.source.path,
      change: (text, step) => text.replace(/<\/\w+>\s*$/, (end) => link.repeat(step) + end),
    },
    {
      what: `A key that ${users} topics use, renamed and back`,
      file: key.source.path,
      change: (text, step) => (step % 2 ? text.replaceAll(`${keys}"`, `${keys}-${step}"`) : text),
    },
  ];
  return { largest: book.name ?? "", count: books.length, edits };
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function medianOf(work: (step: number) => Promise<number>): Promise<number> {
  const times: number[] = [];
  for (let step = 1; step <= EDITS; step++) times.push(await work(step));
  return times.sort((a, b) => a - b)[EDITS >> 1] ?? NaN;
}

/** The files on disk are not changed. */
export async function benchEditor(folder: string, rounds: number): Promise<void> {
  const { largest, count, edits } = await editsFor(folder);
  const run = (...args: string[]): { args: string[]; cwd: string } => ({
    args: [path.join(PACKAGE_ROOT, "dist/cli.js"), ...args],
    cwd: folder,
  });
  await measure({ all: run() }, 1);
  const { all, one } = await measure({ all: run(), one: run("--deliverable", largest) }, rounds);
  const row = (what: string, ms: number): void =>
    console.log(`| ${what} | ${ms.toFixed(0)} ms | ${(ms / 1000 / all.seconds).toFixed(2)} |`);
  console.log(
    `\n${path.basename(folder)}, ${count} deliverables\n\n| Step | Time | Warm runs |\n| --- | --- | --- |`,
  );
  row("A warm run", all.seconds * 1000);
  row("The same for the largest deliverable", one.seconds * 1000);

  const editor = new EditorClient(folder, MEMORY_PROBE);
  row("The server's first check", await timed(() => editor.start()));
  const checked = (name: string, text: string): Promise<number> =>
    timed(() => editor.type(name, text).then(() => editor.settled()));
  for (const { what, file, change } of edits) {
    const [name, text] = [relativePath(folder, file), fs.readFileSync(file, "utf8")];
    await checked(name, text);
    row(what, await medianOf((step) => checked(name, change(text, step))));
    await checked(name, text);
  }
  const name = relativePath(folder, edits[0]?.file ?? "");
  const text = editor.textOf(name);
  const completion = await medianOf(async (step) => {
    await editor.type(name, text.replace("</title>", `</title>${" ".repeat(step)}<xref keyref="`));
    await sleep(350);
    return timed(() => editor.ask("completion", name, ' <xref keyref="'));
  });
  row("Completion after a pause in a half-typed tag", completion);
  editor.child.kill("SIGUSR2");
  const [peak, heap] = String(await once(editor.child.stderr, "data"))
    .trim()
    .split(" ");
  console.log(`\nThe server's peak memory: ${peak ?? ""} MB. Its heap at the end: ${heap ?? ""} MB.`);
  editor.stop();
}
