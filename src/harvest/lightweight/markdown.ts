import path from "node:path";
import type { Heading, Html, Nodes, Parents } from "mdast";
import { versionControlFault } from "../../support/decode.js";
import { extensionOf } from "../../support/paths.js";
import { addHtml, parseHtml } from "./html.js";
import { addressOffset, descendants, type MarkdownTree, parseMarkdown } from "./markdown-tree.js";
import {
  addNode,
  addressAttributes,
  addTrailingComment,
  type OutlineNode,
  type Remark,
  TitleIds,
} from "./outline.js";

const ATTRIBUTES = /\{:?\s*((?:[#.][^\s{}]+|[\w-]+=(?:"[^"]*"|'[^']*'|[^\s{}]+))[^{}]*)\}/;
const TOPIC_TYPES = ["concept", "task", "reference"];
const BLOCK_NAMES: Record<string, string> = {
  paragraph: "p",
  listItem: "li",
  table: "table",
  code: "codeblock",
};

function plainText(node: Nodes): string {
  if (node.type === "text" || node.type === "inlineCode") return node.value;
  return "children" in node ? node.children.map(plainText).join("") : "";
}

/** Reads `{#id .class name=value}`. */
function parseAttributes(list: string | undefined): {
  attributes: OutlineNode["attributes"];
  classes: string[];
} {
  const attributes: OutlineNode["attributes"] = {};
  const classes: string[] = [];
  for (const [, sign, name = "", key, value = ""] of list?.matchAll(
    /([#.])(\S+)|([\w-]+)=("[^"]*"|'[^']*'|\S+)/g,
  ) ?? []) {
    if (sign === "#") attributes.id = name;
    else if (sign === ".") classes.push(name);
    else if (key && key !== "class") attributes[key] = value.replace(/^["']|["']$/g, "");
  }
  return { attributes, classes };
}

/** Turns Markdown DITA or MDITA into the DITA elements that org.lwdita makes of it, as far as links need them. */
export class MarkdownReader {
  title: string | undefined;
  private readonly tree: MarkdownTree;
  private readonly ids = new TitleIds();
  private readonly schema: string;
  private directive: Remark | undefined;

  constructor(
    private readonly file: string,
    private readonly text: string,
    private readonly declaredMdita: boolean,
  ) {
    this.tree = parseMarkdown(text);
    this.schema = typeof this.tree.metadata.$schema === "string" ? this.tree.metadata.$schema : "";
  }

  read(): OutlineNode {
    this.refuseConflicts();
    const heading = this.tree.root.children.find((node) => node.type === "heading");
    this.title = heading && plainText(heading).replace(ATTRIBUTES, "").trim();
    const top: OutlineNode = { name: "dita", attributes: {}, offset: 0, end: this.text.length, children: [] };
    if (extensionOf(this.file) === "mditamap" || /map\.(xsd|rng)/.test(this.schema)) this.readMap(top);
    else this.readTopics(top);
    this.dropDirective(top.children.at(-1) ?? top);
    return top.children.length === 1 && top.children[0] ? top.children[0] : top;
  }

  definitions(): { offset: number; href: string }[] {
    return [...this.tree.definitions.values()].flatMap((definition) => {
      const link = this.linkOf(definition);
      return link?.attributes.href && !link.attributes.scope
        ? [{ offset: link.offset, href: link.attributes.href }]
        : [];
    });
  }

  /** A marker in a code block is a sample. One outside is a conflict, though Markdown would render it. */
  private refuseConflicts(): void {
    const fault = versionControlFault(this.text);
    if (!fault) return;
    const inCode = [...descendants(this.tree.root)].some(
      (node) => node.type === "code" && this.startOf(node) <= fault.offset && fault.offset < this.endOf(node),
    );
    if (!inCode) throw fault;
  }

  private startOf(node: Nodes): number {
    return (node.position?.start.offset ?? 0) - this.tree.shift;
  }

  private endOf(node: Nodes): number {
    return (node.position?.end.offset ?? 0) - this.tree.shift;
  }

  private readTopics(top: OutlineNode): void {
    const { children } = this.tree.root;
    const isMdita = this.declaredMdita || this.schema.includes("mdita");
    const { id, title } = this.tree.metadata;
    const givenId = typeof id === "string" || typeof id === "number" ? String(id) : undefined;
    const open: { level: number; topic: OutlineNode }[] = [];
    const first = children.find(
      (node) => node.type !== "definition" && !(node.type === "html" && node.value.startsWith("<!--")),
    );
    if (first?.type !== "heading" || first.depth !== 1) {
      const name = typeof title === "string" ? title : path.parse(this.file).name;
      const hasHeading = children.some((node) => node.type === "heading" && node.depth === 1);
      // Text before the first heading belongs to that heading's topic, if there is one.
      if (!hasHeading)
        open.push({
          level: 1,
          topic: addNode(
            top,
            this.topicType([]),
            0,
            givenId ? { id: givenId } : this.ids.attributesFor(name),
          ),
        });
    }
    let container = open[0]?.topic ?? { ...top, children: [] };
    for (const node of children) {
      if (node.type !== "heading" || (open.length === 0 && node.depth !== 1)) {
        this.addBlock(node, container);
        continue;
      }
      const { attributes, classes } = this.headingAttributes(node, open.length === 0 ? givenId : undefined);
      const section = classes.find((name) => name === "section" || name === "example");
      const isSection = node.depth > 1 && (isMdita || section !== undefined);
      const early = open.length === 0 ? container.children : [];
      while (!isSection && (open.at(-1)?.level ?? 0) >= node.depth) open.pop();
      const name = isSection ? (section ?? "section") : this.topicType(open.length === 0 ? classes : []);
      container = addNode(open.at(-1)?.topic ?? top, name, this.startOf(node), attributes);
      container.children.push(...early);
      if (!isSection) open.push({ level: node.depth, topic: container });
      const title = this.withDirective(addNode(container, "title", this.startOf(node)), node);
      title.hasText = node.children.length > 0;
      this.addInlines(node, title, "xref");
    }
  }

  private topicType(classes: string[]): string {
    return TOPIC_TYPES.find((type) => classes.includes(type) || this.schema.includes(`:${type}.`)) ?? "topic";
  }

  private headingAttributes(
    heading: Heading,
    givenId: string | undefined,
  ): ReturnType<typeof parseAttributes> {
    const text = plainText(heading);
    const { attributes, classes } = parseAttributes(ATTRIBUTES.exec(text)?.[1]);
    const generated = this.ids.attributesFor(text.replace(ATTRIBUTES, ""));
    // Whether front matter's id replaces the heading's depends on the parser's profile, so both are taken.
    const aliases = [
      givenId && (attributes.id ?? generated.id),
      attributes.id ? undefined : generated["ditagate:aliases"],
    ];
    const id = givenId ?? attributes.id ?? generated.id;
    return {
      attributes: { ...attributes, id, "ditagate:aliases": aliases.filter(Boolean).join(" ") },
      classes,
    };
  }

  private withDirective(outline: OutlineNode, node: Nodes): OutlineNode {
    Object.assign(outline, { end: this.endOf(node), directive: this.directive });
    this.directive = undefined;
    return outline;
  }

  private dropDirective(parent: OutlineNode): void {
    addTrailingComment(parent, this.directive);
    this.directive = undefined;
  }

  private addBlock(node: Nodes, parent: OutlineNode): void {
    if (node.type === "definition") return;
    if (node.type === "html" && /^<!--[^]*-->$/.test(node.value.trim())) {
      if (!node.value.includes("ditagate")) return;
      this.dropDirective(parent);
      this.directive = { text: node.value, offset: this.startOf(node) };
      return;
    }
    const name = node.type === "list" ? (node.ordered ? "ol" : "ul") : (BLOCK_NAMES[node.type] ?? "div");
    const last = node.type === "paragraph" ? node.children.at(-1) : undefined;
    // Attributes straight after a link or an image are its own; after a space they are the paragraph's.
    const list =
      last?.type === "text" ? new RegExp(`\\s${ATTRIBUTES.source}\\s*$`).exec(last.value)?.[1] : undefined;
    const outline = this.withDirective(
      addNode(parent, name, this.startOf(node), parseAttributes(list).attributes),
      node,
    );
    if (node.type === "html") this.addRawHtml(node, outline);
    else if (node.type === "paragraph" || node.type === "tableCell" || node.type === "heading")
      this.addInlines(node, outline, "xref");
    else if ("children" in node) for (const child of node.children) this.addBlock(child, outline);
    this.dropDirective(outline);
  }

  private addRawHtml(node: Html, parent: OutlineNode): void {
    const start = this.startOf(node);
    // The source, not the node's value, which has lost the indentation of a list item.
    const { children } = parseHtml(this.text.slice(start, this.endOf(node)), true);
    addHtml(children, parent, (offset) => start + offset, this.ids);
  }

  private addInlines(node: Parents, parent: OutlineNode, linkName: string): void {
    node.children.forEach((child, index) => {
      const next = node.children[index + 1];
      const list =
        next?.type === "text" ? new RegExp(`^${ATTRIBUTES.source}`).exec(next.value)?.[1] : undefined;
      const link = this.linkOf(child);
      if (link) {
        const name = child.type.startsWith("image") ? "image" : linkName;
        const hasText =
          child.type === "link"
            ? child.children.length > 0
            : "referenceType" in child && (child.referenceType === "full" || !link.attributes.keyref);
        const navtitle = name === "topicref" && hasText ? plainText(child) : undefined;
        addNode(parent, name, link.offset, {
          navtitle,
          ...link.attributes,
          ...parseAttributes(list).attributes,
        }).hasText = hasText;
      }
      if (child.type === "html") {
        const count = parent.children.length;
        this.addRawHtml(child, parent);
        // An inline start tag is parsed without the text that follows it.
        const opened = parent.children[count];
        if (opened && next && next.type !== "html") opened.hasText = true;
      } else if ("children" in child) {
        this.addInlines(child, parent, linkName);
      }
    });
  }

  private linkOf(node: Nodes): { offset: number; attributes: OutlineNode["attributes"] } | undefined {
    const written =
      "identifier" in node && node.type.endsWith("Reference")
        ? this.tree.definitions.get(node.identifier)
        : node;
    if (node.type === "footnoteReference") return undefined;
    if (written && "url" in written) {
      const [start, end] = [this.startOf(written), this.endOf(written)];
      const offset = /[![]/.test(this.text[start] ?? "") ? addressOffset(this.text, start, end) : start;
      // Markdown has its own way to write a space, in angle brackets, and that is no fault.
      return { offset, attributes: addressAttributes(written.url.replaceAll(" ", "%20")) };
    }
    if (node.type !== "linkReference" && node.type !== "imageReference") return undefined;
    const keyref = node.label ?? node.identifier;
    return {
      offset: this.text.lastIndexOf(keyref, this.endOf(node) - keyref.length),
      attributes: { keyref },
    };
  }

  private readMap(top: OutlineNode): void {
    const map = addNode(top, "map", 0);
    const addReferences = (node: Nodes, parent: OutlineNode): void => {
      if (node.type === "definition") {
        const link = this.linkOf(node);
        if (link)
          addNode(map, "keydef", link.offset, { ...link.attributes, keys: node.label ?? node.identifier });
      } else if (node.type === "html") {
        this.addBlock(node, parent);
      } else if (node.type === "listItem") {
        const group = this.withDirective(addNode(parent, "topicgroup", this.startOf(node)), node);
        for (const child of node.children) {
          addReferences(child, group.children.find(({ name }) => name === "topicref") ?? group);
        }
      } else if (node.type === "table") {
        const table = this.withDirective(addNode(map, "reltable", this.startOf(node)), node);
        for (const row of node.children)
          this.addInlines(row, addNode(table, "relrow", this.startOf(row)), "topicref");
      } else if (node.type === "paragraph" || node.type === "heading") {
        this.addInlines(node, parent, parent === map ? "xref" : "topicref");
      } else if ("children" in node) {
        for (const child of node.children) addReferences(child, parent);
      }
    };
    addReferences(this.tree.root, map);
  }
}
