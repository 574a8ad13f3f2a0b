// Reads what DITA-OT wrote, and lists what a reader would find broken in it.
import fs from "node:fs";
import path from "node:path";
import { parseXml } from "libxmljs2";
import rehypeParse from "rehype-parse";
import { unified } from "unified";

const parser = unified().use(rehypeParse);
const RESOURCES = { img: "src", object: "data", source: "src" };
const ADDRESS_AS_TEXT = /^(#\S+|\S+\.(dita|xml|html)(#\S*)?)$/;

function* elementsIn(node) {
  if (node.type === "element") yield node;
  for (const child of node.children ?? []) yield* elementsIn(child);
}

function textOf(node) {
  if (node.tagName === "img") return "[image]";
  return node.type === "text" ? node.value : (node.children ?? []).map(textOf).join("");
}

function readPage(file) {
  const root = parser.parse(fs.readFileSync(file, "utf8"));
  const elements = [...elementsIn(root)];
  const ids = new Set(elements.flatMap(({ properties }) => [properties.id, properties.name]));
  const links = elements.flatMap((element) => {
    const { tagName, properties } = element;
    if (tagName in RESOURCES) return [{ address: properties[RESOURCES[tagName]] }];
    const isLink = (tagName === "a" && "href" in properties) || properties.className?.includes("xref");
    return isLink ? [{ address: properties.href, text: textOf(element).trim() }] : [];
  });
  return { ids, links, text: textOf(root) };
}

function textFault(text) {
  return text === "" ? "empty-text" : ADDRESS_AS_TEXT.test(text ?? "") ? "address-text" : undefined;
}

/** The faults of an HTML output, and all of its text. */
export function readHtml(out) {
  const names = fs.existsSync(out) ? fs.readdirSync(out, { recursive: true }) : [];
  const files = names.filter((name) => name.endsWith(".html")).map((name) => path.join(out, name));
  const pages = new Map(files.map((file) => [file, readPage(file)]));
  const addressFault = (file, address) => {
    if (!address) return "lost-address";
    if (/^(https?|mailto):/.test(address)) return undefined;
    const [name, fragment] = address
      .replace(/\?[^#]*/, "")
      .split("#")
      .map(decodeURIComponent);
    const target = name ? path.resolve(path.dirname(file), name) : file;
    if (!target.startsWith(out + path.sep)) return "outside";
    if (!fs.existsSync(target)) return "dead-address";
    return fragment && pages.get(target)?.ids.has(fragment) === false ? "dead-fragment" : undefined;
  };
  const faults = [...pages].flatMap(([file, { links }]) =>
    links.flatMap(({ address, text }) => {
      const fault = addressFault(file, address) ?? textFault(text);
      return fault ? [`${path.relative(out, file)}: ${fault} ${address ?? ""}`] : [];
    }),
  );
  return { faults, text: [...pages.values()].map(({ text }) => text).join(" ") };
}

/** The same for the XSL-FO from which a PDF is made. */
export function readFo(file) {
  if (!fs.existsSync(file)) return { faults: [], text: "" };
  const document = parseXml(fs.readFileSync(file, "utf8"));
  const ids = new Set(document.find("//@id").map((id) => id.value()));
  const faults = document.find("//*[local-name()='basic-link']").flatMap((link) => {
    const [inner, outer] = ["internal", "external"].map((kind) => link.attr(`${kind}-destination`)?.value());
    const isDead = outer ? /\.dita(map)?\b/.test(outer) : !ids.has(inner);
    const fault = isDead
      ? "dead-address"
      : textFault(link.get(".//*[not(node())]") ? undefined : link.text().trim());
    return fault ? [`${fault} ${inner ?? outer ?? ""} "${link.text().trim()}"`] : [];
  });
  // A link whose key is lost leaves no trace in XSL-FO, so the books put brackets round their links.
  const lost = document.find(
    "//*[local-name()='block'][starts-with(text(), '[')][not(.//*[local-name()='basic-link'])]",
  );
  return {
    faults: [...faults, ...lost.map((block) => `lost-address ${block.text()}`)],
    text: document.root().text(),
  };
}
