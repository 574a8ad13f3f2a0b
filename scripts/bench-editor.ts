import { once } from "node:events";

import { EditorClient } from "./editor-client.js";

const EDITS = 1000;
/** Makes the server tell the size of its heap, after a collection, when it is signalled. */
const HEAP_PROBE = [
  "--expose-gc",
  "--import",
  'data:text/javascript,process.on("SIGUSR2", () => { gc(); console.error(process.memoryUsage().heapUsed); })',
];

async function heapOf({ child }: EditorClient): Promise<string> {
  child.kill("SIGUSR2");
  return (Number(await once(child.stderr, "data")) / 1e6).toFixed(0);
}

function spread(times: number[]): string {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share: number): string => (sorted[Math.floor(sorted.length * share)] ?? NaN).toFixed(0);
  return `median ${at(0.5)} ms, 95th percentile ${at(0.95)} ms`;
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Breaks and mends a link in one topic of a generated set, and times the server's answers. */
export async function benchEditor(folder: string): Promise<void> {
  const name = "c7/t750.dita";
  const editor = new EditorClient(folder, HEAP_PROBE);
  const opening = await timed(() => editor.start());
  const original = editor.textOf(name);
  await editor.type(name);
  await editor.settled();
  const [diagnostics, completions, megabytes]: [number[], number[], string[]] = [[], [], []];
  for (let edit = 1; edit <= EDITS; edit++) {
    const text = original.replace("</conbody>", `<p><xref keyref="t7x${edit}"/></p></conbody>`);
    diagnostics.push(await timed(() => Promise.all([editor.nextDiagnostics(), editor.type(name, text)])));
    completions.push(await timed(() => editor.ask("completion", name, '<xref keyref="t7')));
    if (edit % 250 === 0 || edit === 50) megabytes.push(await heapOf(editor));
  }

  const whole = await timed(() =>
    editor.type(name, original.replace('id="intro"', 'id="other"')).then(() => editor.settled()),
  );
  editor.stop();
  console.log(`\nThe language server, 3,000 topics, ${EDITS} edits\n`);
  console.log(
    `- First check: ${opening.toFixed(0)} ms\n- Diagnostics: ${spread(diagnostics)}\n- Completion: ${spread(completions)}`,
  );
  console.log(
    `- All files, after an id has changed: ${whole.toFixed(0)} ms\n- Heap after 50, 250, 500, 750 and 1,000 edits: ${megabytes.join(", ")} MB`,
  );
}
