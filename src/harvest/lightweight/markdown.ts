import path from "node:path";
import type { FootnoteReference, Heading, Html, Nodes, Parents, Text } from "mdast";
import { versionControlFault } from "../../support/decode.js";
import { extensionOf } from "../../support/paths.js";
import type { DirectiveComment, OutlineNode } from "../dita/dita-source.js";
import type { Problem } from "../facts.js";
import { addHtml, parseHtml } from "./html.js";
import {
  leadingGroups,
  loneGroups,
  type MarkdownAttributes,
  parseAttributes,
  trailingGroups,
} from "./markdown-attributes.js";
import { descendants, hrefOffset, type MarkdownTree, parseMarkdown } from "./markdown-tree.js";
import {
  addNode,
  addText,
  addTrailingComment,
  endOffset,
  hrefAttributes,
  startOffset,
  TitleIds,
} from "./outline.js";

const INCLUDE = /^\{%\s*include\s+(.*?)\s*%\}$/;
const TOPIC_TYPES = ["concept", "task", "reference"];
const BLOCK_NAMES: Record<string, string> = {
  paragraph: "p",
  listItem: "li",
  table: "table",
  blockquote: "lq",
  code: "codeblock",
};

const MDITA_NAMES: Record<string, string> = { table: "simpletable", code: "pre" };

function plainText(node: Nodes): string {
  if (node.type === "text" || node.type === "inlineCode") return node.value;
  if (node.type === "image") return node.alt ?? "";
  return "children" in node ? node.children.map(plainText).join("") : "";
}

/** Why org.lwdita would reject a file at a heading. `previous` is the level of the heading before, `topic` that of the open topic. */
function headingFault(
  depth: number,
  previous: number,
  topic: number,
  isSection: boolean,
  isMdita: boolean,
): string | undefined {
  if (isMdita && depth > 2)
    return `MDITA has no heading of level ${depth}, so DITA-OT drops this topic. Use level 2, or the format "markdown".`;
  if (depth > previous + 1)
    return `This heading of level ${depth} follows one of level ${previous}, so DITA-OT drops this topic. Make it level ${previous + 1}.`;
  if (isSection && depth <= topic)
    return `A section's heading must be of a deeper level than its topic's, which is ${topic}, or DITA-OT drops this topic.`;
  return undefined;
}

/** Turns Markdown DITA or MDITA into the DITA elements that org.lwdita makes of it, as far as links need them. */
export class MarkdownReader {
  title: string | undefined;
  readonly problems: Problem[] = [];
  private readonly isMdita: boolean;
  private readonly footnoteCalls = new Map<string, number>();
  private readonly tree: MarkdownTree;
  private readonly ids = new TitleIds();
  private readonly schema: string;
  private directive: DirectiveComment | undefined;

  constructor(
    private readonly file: string,
    private readonly text: string,
    declaredMdita: boolean,
    private readonly withText: boolean,
  ) {
    this.tree = parseMarkdown(text, withText);
    this.schema = typeof this.tree.metadata.$schema === "string" ? this.tree.metadata.$schema : "";
    this.isMdita = this.schema.startsWith("urn:oasis:names:tc:")
      ? this.schema.includes(":mdita:")
      : declaredMdita;
  }

  read(): OutlineNode {
    this.refuseConflicts();
    const heading = this.tree.root.children.find((node) => node.type === "heading");
    this.title = heading && this.titleOf(heading);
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
    const inCode = descendants(this.tree.root).some(
      (node) => node.type === "code" && startOffset(node) <= fault.offset && fault.offset < endOffset(node),
    );
    if (!inCode) throw fault;
  }

  private titleOf(heading: Heading): string {
    const text = plainText(heading);
    return text.slice(0, text.length - (this.isMdita ? 0 : (trailingGroups(heading)?.length ?? 0))).trim();
  }

  private attributesIn(groups: string | undefined): MarkdownAttributes {
    return parseAttributes(this.isMdita ? undefined : groups);
  }

  private readTopics(top: OutlineNode): void {
    const { children } = this.tree.root;
    const { id, title } = this.tree.metadata;
    const givenId = typeof id === "string" || typeof id === "number" ? String(id) : undefined;
    const open: { level: number; topic: OutlineNode }[] = [];
    const [first] = children;
    // A file that starts with anything but a heading of level 1, even a comment, gets a topic of its own name.
    if (first?.type !== "heading" || first.depth !== 1) {
      const name = typeof title === "string" ? title : path.parse(this.file).name;
      const identity = givenId ? { id: givenId } : this.ids.attributesFor(name);
      open.push({ level: 1, topic: addNode(top, this.topicType([], undefined), 0, identity) });
    }
    let [container = top, previous] = [open[0]?.topic, open.length];
    children.forEach((node, index) => {
      if (node.type !== "heading") return this.addBlock(node, container, children[index + 1]);
      const { attributes, classes } = this.attributesIn(trailingGroups(node));
      const offset = startOffset(node);
      const generated = this.ids.attributesFor(this.titleOf(node));
      const section =
        this.isMdita && node.depth > 1
          ? "section"
          : classes.find((name) => name === "section" || name === "example");
      const message = headingFault(
        node.depth,
        previous,
        open.at(-1)?.level ?? 0,
        Boolean(section),
        this.isMdita,
      );
      if (message)
        this.problems.push({ rule: "markdown-invalid", offset, message, subject: this.titleOf(node) });
      previous = node.depth;
      const written = (node.depth === 1 && top.children.length === 0 ? givenId : undefined) ?? attributes.id;
      const identity = written === undefined ? generated : { id: written };
      if (section && open.length > 0) {
        container = addNode(open.at(-1)?.topic ?? top, section, offset, identity);
      } else {
        while ((open.at(-1)?.level ?? 0) >= node.depth) open.pop();
        const outer = open.at(-1)?.topic;
        container = addNode(outer ?? top, this.topicType(classes, outer), offset, {
          ...attributes,
          ...identity,
        });
        open.push({ level: node.depth, topic: container });
      }
      const heading = this.withDirective(addNode(container, "title", offset), node);
      heading.hasText = node.children.length > 0;
      this.addInlines(node, heading, "xref");
    });
  }

  /** A schema decides for every topic of the file. Without one, a nested topic takes after its parent. */
  private topicType(classes: string[], outer: OutlineNode | undefined): string {
    if (/^urn:oasis:names:tc:/.test(this.schema))
      return TOPIC_TYPES.find((type) => this.schema.includes(`:${type}.`)) ?? "topic";
    return TOPIC_TYPES.find((type) => classes.includes(type)) ?? outer?.name ?? "topic";
  }

  private blockAttributes(node: Nodes, next: Nodes | undefined): OutlineNode["attributes"] {
    if (node.type === "code")
      return parseAttributes(/^\{.*\}$/.exec([node.lang, node.meta].join(" ").trim())?.[0]).attributes;
    if (node.type === "paragraph")
      return this.attributesIn(loneGroups(node) ? undefined : trailingGroups(node)).attributes;
    return this.attributesIn(
      ["list", "blockquote", "table"].includes(node.type)
        ? (loneGroups(next) ?? this.groupsBelow(node))
        : undefined,
    ).attributes;
  }

  /** Our parser takes a line straight below a table for a row, and org.lwdita takes it for a caption or attributes. */
  private footOf(table: Nodes): Nodes[] {
    const isFoot = (row: Nodes): boolean =>
      /^(\[[^|[\]]*\]|\{[^|]*\})\s*$/.test(this.text.slice(startOffset(row), endOffset(row)).trim());
    return table.type === "table" ? table.children.slice(1).slice(-2).filter(isFoot) : [];
  }

  private groupsBelow(table: Nodes): string | undefined {
    return this.footOf(table)
      .map(plainText)
      .find((text) => text.startsWith("{"));
  }

  /** A Jekyll `{% include file %}` on a line of its own is a conref. */
  private addIncludes(paragraph: Nodes, parent: OutlineNode): void {
    const source = this.text.slice(startOffset(paragraph), endOffset(paragraph));
    for (const { 0: line, index } of source.includes("{%") ? source.matchAll(/\S.*/g) : []) {
      const conref = INCLUDE.exec(line.trim())?.[1];
      if (conref)
        addNode(parent, "required-cleanup", startOffset(paragraph) + index + line.indexOf(conref), {
          conref,
        });
    }
  }

  private withDirective(outline: OutlineNode, node: Nodes): OutlineNode {
    Object.assign(outline, { end: endOffset(node), directive: this.directive });
    this.directive = undefined;
    return outline;
  }

  private dropDirective(parent: OutlineNode): void {
    addTrailingComment(parent, this.directive);
    this.directive = undefined;
  }

  private addBlock(node: Nodes, parent: OutlineNode, next?: Nodes): void {
    if (node.type === "definition") return;
    if (node.type === "html" && /^<!--[^]*-->$/.test(node.value.trim())) {
      if (!node.value.includes("ditagate")) return;
      this.dropDirective(parent);
      this.directive = { text: node.value, offset: startOffset(node) };
      return;
    }
    const list = node.type === "list" && (node.ordered ? (parent.name === "task" ? "steps" : "ol") : "ul");
    const block = this.isMdita ? (MDITA_NAMES[node.type] ?? BLOCK_NAMES[node.type]) : BLOCK_NAMES[node.type];
    const outline = this.withDirective(
      addNode(parent, list || (block ?? "div"), startOffset(node), this.blockAttributes(node, next)),
      node,
    );
    const foot = this.footOf(node);
    if (foot.length > 0) addNode(outline, "title", outline.offset).hasText = true;
    if (node.type === "paragraph") this.addIncludes(node, outline);
    if (node.type === "code") this.addLines(node.value, node, outline);
    if (node.type === "html") this.addRawHtml(node, outline);
    else if (node.type === "paragraph" || node.type === "tableCell" || node.type === "heading")
      this.addInlines(node, outline, "xref");
    else if ("children" in node)
      node.children.forEach((child, index, all) => {
        if (!foot.includes(child)) this.addBlock(child, outline, all[index + 1]);
      });
    this.dropDirective(outline);
  }

  private addRawHtml(node: Html, parent: OutlineNode): void {
    const start = startOffset(node);
    // The source, not the node's value, which has lost the indentation of a list item.
    const { children } = parseHtml(this.text.slice(start, endOffset(node)), true);
    addHtml(children, parent, (offset) => start + offset);
  }

  /** Each line is located separately, since the parser takes the indentation out of a text. */
  private addLines(text: string, node: Nodes, parent: OutlineNode | undefined): void {
    if (!this.withText || !parent) return;
    const source = this.text.slice(startOffset(node), endOffset(node));
    let at = 0;
    for (const line of text.split(/(?<=\n)/)) {
      if (INCLUDE.test(line.trim()) && node.type === "text") continue;
      at = Math.max(at, source.indexOf(line.trimEnd(), at));
      addText(parent, line, startOffset(node) + at);
      at = source.indexOf("\n", at) + 1 || source.length;
    }
  }

  /** A text without the attribute groups that belong to the link before it, or to its block. */
  private wordsOf(text: Text, parent: Parents, index: number): string {
    if (this.isMdita) return text.value;
    const isAfterLink = /^(link|image)/.test(parent.children[index - 1]?.type ?? "");
    const leading = isAfterLink ? leadingGroups(text) : undefined;
    const trailing = index === parent.children.length - 1 ? trailingGroups(parent) : undefined;
    return text.value.slice(leading?.length, text.value.length - (trailing?.length ?? 0));
  }

  /** `holders` are the elements that are open, of which the last takes the text. The label of a key is no text. */
  private addInlines(
    node: Parents,
    parent: OutlineNode,
    linkName: string,
    holders: (OutlineNode | undefined)[] = [parent],
  ): void {
    node.children.forEach((child, index) => {
      const next = node.children[index + 1];
      let inside = holders;
      if (child.type === "text" && this.withText)
        this.addLines(this.wordsOf(child, node, index), child, holders.at(-1));
      if (child.type === "inlineCode") this.addLines(child.value, child, holders.at(-1));
      if (child.type === "break") this.addLines("\n", child, holders.at(-1));
      if (child.type === "footnoteReference") this.addFootnote(child, parent);
      const link = this.linkOf(child, linkName === "topicref");
      if (link) {
        const name = child.type.startsWith("image") ? "image" : linkName;
        const hasText =
          child.type === "link"
            ? child.children.length > 0
            : "referenceType" in child && (child.referenceType === "full" || !link.attributes.keyref);
        const navtitle = name === "topicref" && hasText ? plainText(child) : undefined;
        const added = addNode(parent, name, link.offset, {
          navtitle,
          ...link.attributes,
          ...this.attributesIn(leadingGroups(next)).attributes,
        });
        added.hasText = hasText;
        inside = [hasText ? added : undefined];
      }
      if (child.type === "html") {
        const count = parent.children.length;
        this.addRawHtml(child, parent);
        // An inline start tag is parsed without the text that follows it.
        const opened = parent.children[count];
        if (opened && next && next.type !== "html") opened.hasText = true;
        const isOpen = opened && !/\/>$|^<(br|hr|img|wbr)\b/i.test(child.value);
        if (isOpen) holders.push(opened);
        else if (child.value.startsWith("</") && holders.length > 1) holders.pop();
      } else if ("children" in child) {
        this.addInlines(child, parent, linkName, inside);
      }
    });
  }

  /** A footnote has an id only if it is called more than once. */
  private addFootnote(call: FootnoteReference, parent: OutlineNode): void {
    const id = `fn_${call.identifier}`.replace(/\W/g, "");
    const count = (this.footnoteCalls.get(id) ?? 0) + 1;
    this.footnoteCalls.set(id, count);
    if (count !== 2) return;
    addNode(parent, "fn", startOffset(call), { id });
    addNode(parent, "xref", startOffset(call), { href: `#./${id}`, type: "fn" });
  }

  /** In a map, a link definition defines a key, so a reference to it is a key reference. */
  private linkOf(
    node: Nodes,
    isInMap = false,
  ): { offset: number; attributes: OutlineNode["attributes"] } | undefined {
    const written =
      "identifier" in node && node.type.endsWith("Reference") && !isInMap
        ? this.tree.definitions.get(node.identifier)
        : node;
    if (node.type === "footnoteReference") return undefined;
    if (written && "url" in written) {
      const [start, end] = [startOffset(written), endOffset(written)];
      const offset = /[![]/.test(this.text[start] ?? "") ? hrefOffset(this.text, start, end) : start;
      // Markdown has its own way to write a space, in angle brackets, and that is no fault.
      return { offset, attributes: hrefAttributes(written.url.replaceAll(" ", "%20")) };
    }
    if (node.type !== "linkReference" && node.type !== "imageReference") return undefined;
    const label = node.label ?? node.identifier;
    const keyref = this.tree.definitions.get(node.identifier)?.label ?? label;
    return { offset: this.text.lastIndexOf(label, endOffset(node) - label.length), attributes: { keyref } };
  }

  private readMap(top: OutlineNode): void {
    const { id } = this.tree.metadata;
    const identity = typeof id === "string" ? { id } : this.title ? this.ids.attributesFor(this.title) : {};
    const map = addNode(top, "map", 0, identity);
    const addReferences = (node: Nodes, parent: OutlineNode): void => {
      if (node.type === "definition") {
        const link = this.linkOf(node);
        if (link)
          addNode(map, "keydef", link.offset, { ...link.attributes, keys: node.label ?? node.identifier });
      } else if (node.type === "html") {
        this.addBlock(node, parent);
      } else if (node.type === "listItem") {
        const group = this.withDirective(addNode(parent, "topicgroup", startOffset(node)), node);
        for (const child of node.children) {
          addReferences(child, group.children.find(({ name }) => name === "topicref") ?? group);
        }
      } else if (node.type === "table") {
        const table = this.withDirective(addNode(map, "reltable", startOffset(node)), node);
        for (const row of node.children)
          this.addInlines(row, addNode(table, "relrow", startOffset(row)), "topicref");
      } else if (node.type === "paragraph" || node.type === "heading") {
        this.addInlines(node, parent, parent === map ? "xref" : "topicref");
      } else if ("children" in node) {
        for (const child of node.children) addReferences(child, parent);
      }
    };
    addReferences(this.tree.root, map);
  }
}
