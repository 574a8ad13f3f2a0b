import { pathToFileURL } from "node:url";
import type { Severity } from "../../config/settings.js";
import { append, oncePerKey } from "../../support/collections.js";
import { quoted, shortened } from "../../support/words.js";
import type { SchematronDiagnostic } from "../facts.js";
import { type Evaluator, NodeIndex } from "./contexts.js";
import type {
  Assertion,
  CompiledPattern,
  CompiledRule,
  CompiledSchema,
  MessageTemplate,
} from "./schema/compile.js";
import { type DynamicContext, evaluate, reasonOf } from "./xpath/functions.js";
import { ATTRIBUTE, TreeNode } from "./xpath/tree.js";

export type DocumentLoader = Pick<DynamicContext, "treeAt" | "textAt">;

function severityOf(level: string): Severity {
  if (/^(warn|caution)/i.test(level)) return "warning";
  return /^(info|hint)/i.test(level) ? "info" : "error";
}

/** Runs one schema on one document. */
export class Validation {
  readonly diagnostics: SchematronDiagnostic[] = [];
  private readonly context: DynamicContext;
  private readonly indexOf = oncePerKey((tree: TreeNode) => new NodeIndex(tree));
  private readonly keyTablesOf = oncePerKey((tree: TreeNode) =>
    oncePerKey((name: string) => this.keyTable(name, tree)),
  );

  constructor(
    private readonly schema: CompiledSchema,
    private readonly document: TreeNode,
    reader: DocumentLoader,
  ) {
    this.context = { ...reader, document, constants: schema.constants, keyed: this.keyed.bind(this) };
    for (const pattern of schema.patterns)
      for (const tree of this.documentsOf(pattern)) this.apply(pattern, tree);
  }

  private documentsOf({ name, documents }: CompiledPattern): TreeNode[] {
    const { document, context } = this;
    if (documents === undefined) return [document];
    try {
      return evaluate(documents, context, [document]).map(
        (address) =>
          context.treeAt(String(address), pathToFileURL(document.file).href) ?? missing(String(address)),
      );
    } catch (error) {
      this.unchecked(document, name, "documents", "The documents of this pattern", error);
      return [];
    }
  }

  /** In a pattern, only the first rule that matches a node sees it. In a group, every rule does. */
  private apply({ name, isGroup, rules }: CompiledPattern, tree: TreeNode): void {
    const taken = new Set<TreeNode>();
    for (const rule of rules) {
      const evaluateAt = this.evaluator((node, error) =>
        this.unchecked(node, name, "context", `The context ${quoted(shortened(rule.context, 80))}`, error),
      );
      // Only a rule that hides nodes from later ones must find the nodes at which none of its assertions can fire.
      const hidesNodes = !isGroup && rule !== rules.at(-1);
      const isWanted = (node: TreeNode): boolean => !taken.has(node) && (hidesNodes || rule.mayFireAt(node));
      const matched = rule.matches(this.indexOf(tree), evaluateAt, isWanted);
      if (hidesNodes) for (const node of matched) taken.add(node);
      const nodes = hidesNodes ? matched.filter(rule.mayFireAt) : matched;
      if (nodes.length > 0) this.checkRule(name, rule, nodes);
    }
  }

  /**
   * Evaluates all assertions at all nodes in one query. If that raises an error, each is evaluated alone to find the
   * cause.
   */
  private checkRule(pattern: string, { query, assertions }: CompiledRule, nodes: TreeNode[]): void {
    let results: unknown[];
    try {
      results = evaluate(query, this.context, nodes);
    } catch {
      for (const assertion of assertions)
        for (const node of nodes) this.checkAssertion(pattern, assertion, node, false);
      return;
    }
    for (let at = 0; at < results.length; at += 2) {
      const [node, assertion] = [nodes[Number(results[at]) - 1], assertions[Number(results[at + 1])]];
      if (node && assertion) this.checkAssertion(pattern, assertion, node, true);
    }
  }

  private checkAssertion(
    pattern: string,
    assertion: Assertion,
    node: TreeNode,
    isKnownToFire: boolean,
  ): void {
    const { identity, level, test, query, subject, message, diagnostics } = assertion;
    const value = (each: () => string): unknown[] => evaluate(each(), this.context, [node]);
    const render = (template: MessageTemplate): string =>
      template
        .map((part) => (typeof part === "string" ? part : value(part.query).join("")))
        .join("")
        .replace(/[ \t\r\n]+/g, " ")
        .trim();
    try {
      if (!isKnownToFire && value(query).length === 0) return;
      const target = subject && value(subject).find((each) => each instanceof TreeNode);
      const details = diagnostics.map(render).filter(Boolean);
      this.diagnostics.push({
        ...this.locationOf(target?.root() === this.document ? target : node),
        severity: severityOf(render(level)),
        pattern,
        subject: identity,
        message: shortened(render(message), 2000) || `The test ${quoted(shortened(test, 80))} fires here.`,
        ...(details.length > 0 && { details }),
      });
    } catch (error) {
      this.unchecked(node, pattern, identity, `The test ${quoted(shortened(test, 80))}`, error);
    }
  }

  private unchecked(node: TreeNode, pattern: string, subject: string, what: string, error: unknown): void {
    const message = `${what} cannot be evaluated here. ${reasonOf(error)}. Change the schema so that it allows for this content.`;
    this.diagnostics.push({ ...this.locationOf(node), severity: undefined, pattern, subject, message });
  }

  /** A diagnostic about a node of another document is put at the start of the one being validated. */
  private locationOf(node: TreeNode): Pick<SchematronDiagnostic, "offset" | "attribute"> {
    if (node.root() !== this.document) return { offset: this.document.offset };
    return node.nodeType === ATTRIBUTE
      ? { offset: node.offset, attribute: node.nodeName }
      : { offset: node.offset };
  }

  private evaluator(onFailure: (node: TreeNode, error: unknown) => void): Evaluator {
    const evaluateAt: Evaluator = (query, nodes) => {
      try {
        return nodes.length === 0 ? [] : evaluate(query, this.context, nodes);
      } catch (error) {
        if (nodes.length > 1) return nodes.flatMap((node) => evaluateAt(query, [node]));
        if (nodes[0]) onFailure(nodes[0], error);
        return [];
      }
    };
    return evaluateAt;
  }

  private keyed(name: string, values: string[], tree: TreeNode): TreeNode[] {
    const table = this.keyTablesOf(tree)(name);
    return [...new Set(values.flatMap((value) => table.get(value) ?? []))].sort(
      (a, b) => a.offset - b.offset,
    );
  }

  private keyTable(name: string, tree: TreeNode): Map<string, TreeNode[]> {
    const definitions = this.schema.keys.get(name);
    if (!definitions) throw new Error(`XTDE1260: No xsl:key is named ${quoted(name)}`);
    const table = new Map<string, TreeNode[]>();
    for (const { matches, use } of definitions) {
      const evaluateAt: Evaluator = (query, some) => evaluate(query, this.context, some);
      const nodes = matches(this.indexOf(tree), evaluateAt, () => true);
      const results = evaluate(use, this.context, nodes);
      for (let at = 0; at < results.length; at += 2)
        append(table, String(results[at + 1]), nodes[Number(results[at]) - 1] as TreeNode);
    }
    return table;
  }
}

function missing(address: string): never {
  throw new Error(`There is no file ${quoted(address)}`);
}
