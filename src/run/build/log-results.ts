// Turns the errors in DITA-OT's log into results of the rule toolkit-message.
import path from "node:path";
import type { SeveritySetting } from "../../config/settings.js";
import { resultsOf, type RuleResult } from "../../findings/rule-runner.js";
import type { Source } from "../../resolve/model/source.js";
import { toolkitMessage } from "../../rules/built/toolkit-message.js";
import type { Diagnostic, RuleContext } from "../../rules/kit/rule.js";
import { TOOLKIT_MESSAGES } from "../../rules/toolkit-messages.js";
import { groupBy } from "../../support/collections.js";
import { realPathOf } from "../../support/files.js";
import { pathOfUrl } from "../../support/paths.js";
import { counted, shortened } from "../../support/words.js";
import type { LoggedError } from "./toolkit-log.js";

const MOST_DETAILS = 5;
const LONGEST_TEXT = 400;
const FILE_ADDRESS = /file:[^\s'"]*[^\s'".,:;)]/g;
/** A finding about the output explains any message about the same element. */
const EXPLAINING_RULES = ["content-lost", "link-dead"];

interface FoundFault {
  rule: string;
  severity: SeveritySetting;
  diagnostic: Diagnostic;
}

/** The books of one run of `dita`, with all that the rules found in them, whether or not a baseline or a comment hides it. */
export interface LogContext {
  root: Source;
  /** By their real paths. */
  sources: Map<string, Source>;
  faults: FoundFault[];
  rules: RuleContext;
}

interface PlacedError extends LoggedError {
  /** Absent where the message points to no source, as with a temporary file. */
  at: { source: Source; offset: number } | undefined;
  /** The files and web addresses that its text names. */
  named: string[];
}

function placed(error: LoggedError, { sources, rules }: LogContext): PlacedError {
  const named = [
    ...(error.text.match(FILE_ADDRESS) ?? []).flatMap((address) => pathOfUrl(address) ?? []),
    ...error.text.split(/[\s'"]+/),
  ];
  const source = error.file === undefined ? undefined : sources.get(realPathOf(error.file));
  if (!source) return { ...error, named, at: undefined };
  if (!error.position) return { ...error, named, at: { source, offset: rootOffsetOf(source) } };
  const lines = rules.texts.linesOf(source.path);
  const end = lines.offsetAt(error.position);
  const start = lines.text.lastIndexOf("<", end - 1);
  const isInTag = start >= 0 && !lines.text.slice(start, end - 1).includes(">");
  return { ...error, named, at: { source, offset: isInTag ? start : lines.startOf(error.position.line) } };
}

const rootOffsetOf = ({ nodes }: Source): number => nodes[0]?.offset ?? 0;

/** Whether a rule that foresees this message has found a fault at the same element, or about a file that it names. */
function isExplained({ id, at, named }: PlacedError, faults: FoundFault[]): boolean {
  const foreseeing = TOOLKIT_MESSAGES.find(({ ids }) => id && ids.includes(id))?.rules;
  return faults.some(({ rule, severity, diagnostic: { source, offset, target } }) => {
    if (severity === "info") return false;
    if (foreseeing && !foreseeing.includes(rule) && !EXPLAINING_RULES.includes(rule)) return false;
    if (at?.source === source && at.offset === offset) return true;
    return target !== undefined && (named.includes(target) || named.includes(path.basename(target)));
  });
}

/** What stays of a message without its files and numbers. A baseline knows the message by this. */
const kindOf = ({ id, text }: LoggedError): string =>
  id ?? shortened(text.replace(/\S*(?:[\\/\d]|\w\.\w)\S*/g, "…"), 80);

/** The message with its files named as reports name them. */
function wordsOf({ id, text }: LoggedError, { nameOf }: RuleContext): string {
  const plain = text.replace(FILE_ADDRESS, (address) => {
    const file = pathOfUrl(address);
    return file === undefined ? address : nameOf(file);
  });
  return `${id ? `[${id}] ` : ""}${shortened(plain, LONGEST_TEXT)}`;
}

function diagnosticOf(first: PlacedError, others: PlacedError[], { root, rules }: LogContext): Diagnostic {
  const details = others.slice(0, MOST_DETAILS).map((each) => wordsOf(each, rules));
  const more = others.length > 0 ? `, and ${counted(others.length, "more error")} like it` : "";
  return {
    ...(first.at ?? { source: root, offset: rootOffsetOf(root) }),
    subject: kindOf(first),
    message: () => ({
      message: `dita logged this${more}: ${wordsOf(first, rules)}`,
      details: details.length > 0 ? details : undefined,
    }),
  };
}

/** `failure` says how `dita` ended, if it failed. The last error that it logged is then taken for the reason. */
export function logResults(
  log: LoggedError[],
  failure: string | undefined,
  context: LogContext,
): RuleResult[] {
  const { root, rules, faults } = context;
  const errors = log.map((error) => placed(error, context));
  const reason = failure ? errors.pop() : undefined;
  const groups = groupBy(
    errors.filter((error) => !isExplained(error, faults)),
    (error) => JSON.stringify([kindOf(error), error.at?.source.path, error.at?.offset]),
  );
  const diagnostics = [...groups.values()].flatMap(([first, ...others]) =>
    first ? diagnosticOf(first, others, context) : [],
  );
  if (failure) {
    const message = `dita ${failure}, so its output was not verified.`;
    diagnostics.push({
      ...(reason?.at ?? { source: root, offset: rootOffsetOf(root) }),
      severity: "error",
      subject: "dita failed",
      message: reason ? `${message} It logged: ${wordsOf(reason, rules)}` : message,
    });
  }
  return resultsOf(toolkitMessage, diagnostics);
}
