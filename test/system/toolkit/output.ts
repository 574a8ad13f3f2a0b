// Reads what DITA-OT wrote as a reader meets it: topics in order, their words, and where each link leads.

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { parseXml } from "libxmljs2";
import rehypeParse from "rehype-parse";
import { unified } from "unified";

const parser = unified().use(rehypeParse);
const RESOURCES = { img: "src", object: "data", source: "src" };
const ADDRESS_AS_TEXT = /^(#\S+|\S+\.(dita|xml|html|pdf)(#\S*)?|List item\.?)$/;
/** The books mark their words so. A title's word starts with "Title". */
export const WORD = /(?:Kept|Secret|Title|Link)[0-9]+[a-z]/g;

/** Cuts a document into the copies of topics that it holds. An id belongs to the copy of the next word. */
class Copies {
  all = [];
  byId = new Map();
  #waiting = [];

  id(name) {
    if (name) this.#waiting.push(name);
  }

  text(text, isHeading) {
    const words = text.match(WORD) ?? [];
    if (isHeading && words[0]?.startsWith("Title")) this.all.push({ title: words[0], words: [], links: [] });
    if (words.length > 0) this.settle();
    this.all.at(-1)?.words.push(...words);
  }

  settle() {
    for (const name of this.#waiting.splice(0))
      if (!this.byId.has(name)) this.byId.set(name, this.all.at(-1));
  }
}

function textOf(node) {
  if (node.tagName === "img") return "[image]";
  return node.type === "text" ? node.value : (node.children ?? []).map(textOf).join("");
}

function readPage(file) {
  const page = { copies: new Copies(), links: [] };
  const visit = (node, isHeading, isAside) => {
    const { tagName, properties = {}, children = [] } = node;
    if (node.type === "text" && !isAside) page.copies.text(node.value, isHeading);
    for (const name of [properties.id, properties.name]) page.copies.id(name);
    const isLink = (tagName === "a" && "href" in properties) || properties.className?.includes("xref");
    if (isLink || tagName in RESOURCES) {
      const link = isLink
        ? { address: properties.href, text: textOf(node).trim() }
        : { address: properties[RESOURCES[tagName]] };
      page.links.push(link);
      page.copies.all.at(-1)?.links.push(link);
    }
    for (const child of children)
      visit(child, isHeading || /^h\d$/.test(tagName), isAside || tagName === "nav" || tagName === "head");
  };
  visit(parser.parse(fs.readFileSync(file, "utf8")), false, false);
  page.copies.settle();
  return page;
}

const textFault = (text) => (text === "" || ADDRESS_AS_TEXT.test(text ?? "") ? "blemish" : undefined);
const filesIn = (out) =>
  (fs.existsSync(out) ? fs.readdirSync(out, { recursive: true }) : [])
    .map((name) => path.join(out, name))
    .filter((file) => fs.statSync(file).isFile());
const faultsOf = (links) =>
  links.flatMap(({ fault, address, text, where }) =>
    fault ? [{ effect: fault, what: `${where}: ${address ?? "no address"} "${text ?? ""}"` }] : [],
  );

/** `contents` are the copies that the table of contents leads to. `text` is that of every file, markup and all. */
export function readHtml(folder) {
  const [out, peers] = [`${folder}/out`, `${folder}/peer/`];
  const files = filesIn(out);
  const pages = new Map(files.filter((file) => file.endsWith(".html")).map((file) => [file, readPage(file)]));
  for (const [file, { links }] of pages)
    for (const link of links) {
      const [name, fragment] = (link.address ?? "")
        .replace(/\?[^#]*/, "")
        .split("#")
        .map(decodeURIComponent);
      const target = name ? path.resolve(path.dirname(file), name) : file;
      const { byId, all = [] } = pages.get(target)?.copies ?? {};
      const isThere =
        target.startsWith(out + path.sep) &&
        fs.existsSync(target) &&
        !(fragment && byId?.has(fragment) === false);
      const isSound =
        link.address && (isThere || target.startsWith(peers) || /^(https?|mailto):/.test(link.address));
      const fault = isSound ? textFault(link.text) : link.text === undefined ? "loses" : "dead-link";
      Object.assign(link, {
        fault,
        where: path.relative(out, file),
        leadsTo: fragment ? byId?.get(fragment) : all[0],
      });
    }
  const index = [...pages].find(([file]) => path.basename(file) === "index.html")?.[1];
  return {
    contents: [...new Set(index?.links.flatMap(({ leadsTo }) => leadsTo ?? []))],
    faults: faultsOf([...pages.values()].flatMap(({ links }) => links)),
    text: files
      .filter((file) => !file.endsWith(".css"))
      .map((file) => fs.readFileSync(file, "utf8"))
      .join(" "),
  };
}

/** The words are those that FOP printed. The links, and the borders of topics, come from the XSL-FO. */
export function readPdf(folder) {
  const files = filesIn(`${folder}/out`);
  const pdf = files.find((file) => path.basename(file) === "main.pdf");
  const printed = pdf
    ? spawnSync("pdftotext", ["-raw", pdf, "-"], { encoding: "utf8", maxBuffer: 1e9 }).stdout
    : "";
  const [copies, links] = [new Copies(), []];
  const visit = (node, isHeading, isInBody) => {
    if (node.type() === "text") return isInBody && copies.text(node.text(), isHeading);
    if (node.type() !== "element" || ["marker", "static-content"].includes(node.name())) return;
    copies.id(node.attr("id")?.value());
    const [inner, outer] = ["internal", "external"].map((kind) => node.attr(`${kind}-destination`)?.value());
    const isLink = node.name() === "basic-link" || node.name() === "bookmark";
    if (isLink) {
      links.push({
        address: inner ?? outer,
        isInner: outer === undefined,
        text: node.get(".//*[not(node())]") ? undefined : node.text().trim(),
      });
      copies.all.at(-1)?.links.push(links.at(-1));
    }
    const isTitle =
      !isLink && (node.name() === "block" ? node.attr("font-weight") !== null || isHeading : isHeading);
    for (const child of node.childNodes())
      visit(
        child,
        isTitle && !node.get("ancestor::*[local-name()='basic-link']"),
        isInBody || node.name() === "flow",
      );
  };
  if (pdf) visit(parseXml(fs.readFileSync(`${folder}/temp/topic.fo`, "utf8")).root(), false, false);
  copies.settle();
  for (const link of links) {
    const address = link.address?.replace(/^url\('?|'?\)$/g, "") ?? "";
    const isThere = link.isInner
      ? copies.byId.has(address)
      : /^(https?:|mailto:|\.\.\/peer\/)/.test(address) ||
        files.includes(path.resolve(`${folder}/out`, address.replace(/[#?].*/, "")));
    Object.assign(link, {
      fault: isThere ? textFault(link.text) : "dead-link",
      where: "main.pdf",
      leadsTo: copies.byId.get(address),
    });
  }
  const onPaper = new Set(printed.replace(/-?\n/g, "").match(WORD));
  for (const copy of copies.all) copy.words = copy.words.filter((word) => onPaper.has(word));
  const others = files.filter((file) => file !== pdf).map((file) => fs.readFileSync(file, "utf8"));
  const pictures = pdf
    ? spawnSync("pdfimages", ["-list", pdf], { encoding: "utf8" }).stdout.match(/ image /g)?.length
    : 0;
  return {
    contents: copies.all,
    faults: faultsOf(links),
    text: [printed, ...onPaper, ...others].join(" "),
    pictures: pictures ?? 0,
  };
}

const EFFECTS = ["stops", "leaks", "loses", "dead-link", "blemish"];

export const worstEffectOf = (faults) =>
  EFFECTS.find((effect) => faults.some((fault) => fault.effect === effect));

/** Builds `book/main.ditamap` of a folder, with `book/main.ditaval` if that is there, and reads the result. */
export async function buildAndRead(toolkit, folder, transtype, params = {}) {
  const filter = `${folder}/book/main.ditaval`;
  const { hasStopped, log } = await toolkit.build(folder, {
    transtype,
    "args.input": `${folder}/book/main.ditamap`,
    ...(fs.existsSync(filter) && { "args.filter": filter }),
    ...params,
  });
  const messages = [...new Set(log.match(/(DOT[AJX]|PDF[JX])\d+[EF]/g))];
  if (hasStopped)
    return {
      hasStopped,
      messages,
      contents: [],
      faults: [{ effect: "stops", what: log.match(/STOPPED[^]{0,300}/)?.[0] }],
      text: "",
    };
  return { hasStopped, messages, ...(transtype === "pdf" ? readPdf(folder) : readHtml(folder)) };
}
