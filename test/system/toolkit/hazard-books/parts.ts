// What the hazards' books are made of. A "Kept" word must be in the output, and a "Secret" one must not.
import { excluding, map, PNG, refs, topic as plainTopic } from "../../../helpers.ts";

export { map, refs };
export const MARK = "⟨toolkit-hazard⟩";
export const A = refs("a.dita");
export const topic = (id, body, rest) =>
  plainTopic(id, body, rest).replace(/<title>.*?</, `<title>Title1${id[0]}<`);
export const task = (body) =>
  `<!DOCTYPE task PUBLIC "-//OASIS//DTD DITA Task//EN" "task.dtd">\n<task id="a"><title>Task</title><taskbody>\n${body}\n</taskbody></task>`;
export const svg = (body) =>
  `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="99" height="30">${body}</svg>`;
export const SVG = svg('<image xlink:href="dot.png" width="9" height="9"/>');
export const LABEL = '<text y="20">Kept1w</text>';
const ditavalref = (name, meta = "") =>
  `<ditavalref href="${name}.ditaval"><ditavalmeta><dvrResourceSuffix>-${name}</dvrResourceSuffix>${meta}</ditavalmeta></ditavalref>`;
export const BRANCH = ditavalref("x");
export const NESTING = topic("b", '<p id="p">p</p>', '<topic id="inner"><title>Inner</title></topic>');
export const MIXED = '<p>Kept1w</p><p audience="x">Secret1w</p>';
export const VARIANTS =
  '<keydef keys="k"><topicmeta><keywords><keyword audience="x">Secret1w</keyword><keyword>Kept1w</keyword></keywords></topicmeta></keydef>';
export const FILTERED = { "main.ditaval": excluding("audience", "x") };
const COMMON = {
  "a.dita": topic("a"),
  "b.dita": topic("b"),
  "c.dita": topic("c", '<p id="p">p</p>'),
  "x.ditaval": excluding("audience", "x"),
  "y.ditaval": excluding("audience", "y"),
  "dot.png": PNG,
};

export const inTopic = (body) => ({ "a.dita": topic("a", body) });
export const linking = (attributes, mark = "") => inTopic(`<p><xref ${attributes}>see</xref></p>${mark}`);
export const including = (format) => `<codeblock><coderef href="code.txt" format="${format}"/></codeblock>`;
export const mapOf = (body, attributes) => ({ "main.ditamap": map(body, attributes) });
export const bookmapOf = (body) => ({
  "main.ditamap": `<!DOCTYPE bookmap PUBLIC "-//OASIS//DTD DITA BookMap//EN" "bookmap.dtd">\n<bookmap><title>Book</title>\n${body}\n</bookmap>`,
});
export const resource = (href, format) =>
  `<topicref href="${href}" format="${format}" processing-role="resource-only"/>`;
export const scoped = (body) =>
  `<topicgroup keyscope="s">${body}<topicref href="c.dita" keys="c"/></topicgroup>`;
export const inBranch = (body = "") =>
  `<topicref href="a.dita"><ditavalref href="x.ditaval"/>${body}</topicref>`;
export const twice = (isScoped) => {
  const scope = (name) => (isScoped ? `<dvrKeyscopeSuffix>${name}</dvrKeyscopeSuffix>` : "");
  return `<topicref href="a.dita"><ditavalref href="x.ditaval"><ditavalmeta>${scope("x")}</ditavalmeta></ditavalref>${ditavalref("y", scope("y"))}<topicref href="b.dita" keys="b"/></topicref>`;
};
export const NAME =
  '<keydef keys="name"><topicmeta><keywords><keyword>Kept1w</keyword></keywords></topicmeta></keydef>';
export const LIBRARY_KEY = '<keydef keys="lib" href="lib.dita"/>';
export const reltable = (second, first = A) =>
  `<reltable><relrow><relcell>${first}</relcell><relcell>${second}</relcell></relrow></reltable>`;
export const keyedLibrary = (mark) => topic("lib", `<p id="p"><keyword keyref="name"/></p>${mark}`);
export const combined = (chunk, mark = "") =>
  mapOf(`${A}<topicref href="b.dita" chunk="${chunk}">${refs("c.dita")}</topicref>${mark}`);
export const ownConref = (href, mark = "") => ({
  ...inTopic(
    `<p conref="lib.dita#lib/p"/><p id="p"><xref href="${href}">see</xref></p><p conref="#a/p"/>${mark}<section id="s">s</section>`,
  ),
  "lib.dita": topic("lib", '<p id="p">Kept1w</p>'),
});

/**
 * `fix` replaces files of the broken book. The mark is for `transtype`. `shows` tells an effect that words and links
 * do not. With `copiesNothingIn37`, the fix needs a step outside DITA-OT 3.7. In the transtype
 * `variesIn`, the harm comes and goes with the name of the temporary folder.
 */
export function book(
  name,
  broken,
  fix,
  { transtype = "html5", params = {}, shows = () => false, copiesNothingIn37, variesIn } = {},
) {
  const files = { ...COMMON, ...mapOf(A), ...broken };
  const unmarked = Object.entries(files).map(([file, text]) => [file, text.replaceAll?.(MARK, "") ?? text]);
  const inFolder = (all) =>
    Object.fromEntries(Object.entries(all).map(([file, text]) => [`book/${file}`, text]));
  const filters = (all) => ("main.ditaval" in all ? ["book/main.ditaval"] : []);
  const edition = (all) => ({
    files: inFolder(all),
    options: { paths: ["book/main.ditamap"], filters: filters(all), params },
  });
  return {
    name,
    transtype,
    shows,
    copiesNothingIn37,
    variesIn,
    broken: edition(files),
    fixed: edition({ ...Object.fromEntries(unmarked), ...fix }),
  };
}
