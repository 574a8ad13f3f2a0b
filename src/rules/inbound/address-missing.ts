import { isComplete } from "../../resolve/book/resolved-book.js";
import { type HostResponse, type Host, isAnswered } from "../../resolve/site/host/host.js";
import {
  isTooLong,
  isAbsoluteUrl,
  linesIn,
  type ListedLine,
  LONGEST_LINE,
  parseUrl,
  type Redirect,
} from "../../resolve/site/host/redirects.js";
import { groupBy } from "../../support/collections.js";
import { counted, quoted, shortened } from "../../support/words.js";
import type { Description, Diagnostic, Rule } from "../kit/rule.js";
import type { Inbound, ListFile } from "./inbound.js";

/** What is wrong with one line. */
type LineFault = Pick<Diagnostic, "offset" | "subject" | "message" | "isUncertain">;

const UNCERTAINTIES = {
  version: "is written only by some builds of DITA-OT. Give the deliverable its toolkit and transtype.",
  "made-up":
    "has a name that the build makes up, so it cannot be checked. Point to a topic or an id of your own.",
};

function faultOf({ outcome, page, anchor = "", doubt }: HostResponse, host: Host): Description {
  if (outcome === "loop") return { message: "goes round in a loop of redirects. Remove one of them." };
  if (outcome === "refused")
    return { message: "is answered with an error by the redirects. Redirect it to a page." };
  if (doubt) return { message: UNCERTAINTIES[doubt] };
  if (outcome === "no page")
    return {
      message: `leads to no page: the output has no ${quoted(page)}. Restore the page, or redirect to one that is there.`,
      suggestion: host.nearestPage(page),
    };
  const nearest = host.nearestAnchor(page, anchor);
  return {
    message: `leads to ${quoted(page)}, which has no anchor ${quoted(anchor)}. Restore the id, or correct the line.`,
    suggestion: nearest && `${page}#${nearest}`,
  };
}

function unanswered(offset: number, subject: string, response: HostResponse, host: Host): LineFault {
  const message = (): Description => {
    const fault = faultOf(response, host);
    return { ...fault, message: `${quoted(subject)} ${fault.message}` };
  };
  return { offset, subject, message, isUncertain: response.doubt !== undefined };
}

/** A fallback for unknown URLs hides nothing, since hosts apply it only where there is no page. */
function pageHiddenBy(redirect: Redirect, host: Host): string | undefined {
  const { isPattern, isForced, isRefusal, isRewrite, isCatchAll } = redirect;
  const isFallback = isPattern && !isForced && (isCatchAll || isRefusal || isRewrite);
  return isFallback ? undefined : host.pageHiddenBy(redirect);
}

function pastLimit({ offset, words }: ListedLine): LineFault {
  const message = `This line is past the limit of ${counted(LONGEST_LINE, "character")}, so it is not checked. Shorten it, or remove it.`;
  return { offset, subject: shortened(words.join(" "), 200), message };
}

function faultOfRedirect(redirect: Redirect, host: Host): LineFault | undefined {
  const { offset, from, to, isPattern, isForced, isRefusal, isConditional } = redirect;
  const fault = (message: string): LineFault => ({ offset, subject: from, message });
  // A conditional line needs no target, since it may only restrict access.
  if (to === undefined && isConditional) return undefined;
  if (to === undefined)
    return fault(`${quoted(from)} is redirected to nothing. Write the new address after it.`);
  const hidden = pageHiddenBy(redirect, host);
  if (hidden !== undefined) {
    const isUncertain = isPattern && !isForced;
    const where = isUncertain ? ", on hosts that try redirects first" : "";
    const fix = isPattern ? "Narrow its pattern" : "Remove the line";
    const message = `This redirect hides ${quoted(hidden)}, which is a page of the output${where}. ${fix}.`;
    return { ...fault(message), isUncertain };
  }
  if (isRefusal) return undefined;
  if (redirect.hasPlaceholderInTarget) {
    const start = parseUrl(redirect.targetStart).page;
    if (isAbsoluteUrl(to) || host.hasUrlStartingWith(start, redirect)) return undefined;
    const message = `${quoted(from)} leads to no page: no address of the output starts with ${quoted(start)}. Correct the line.`;
    return fault(message);
  }
  const response = host.request(to, isPattern || isConditional ? [] : [redirect]);
  // A loop is reported on its first line, and a chain on its last. A line with a placeholder in its target is never
  // followed by itself, so it cannot take the report.
  const isToBlame = response.hops.every((each) =>
    response.outcome === "loop"
      ? each.offset >= offset || each.hasPlaceholderInTarget
      : each === redirect || each.isPattern,
  );
  return !isAnswered(response) && isToBlame ? unanswered(offset, from, response, host) : undefined;
}

export function* missingAddresses({ name, host, redirects, addresses }: Inbound): Generator<Diagnostic> {
  const inFile = ({ entry }: ListFile, fault: LineFault): Diagnostic => ({
    ...fault,
    source: entry,
    isQuotable: true,
    deliverables: name === undefined ? [] : [name],
  });
  if (redirects) yield* host.redirects.tooLong.map((line) => inFile(redirects, pastLimit(line)));
  const broken = new Set<Redirect>();
  for (const redirect of host.redirects.all) {
    const fault = faultOfRedirect(redirect, host);
    if (fault && !fault.isUncertain) broken.add(redirect);
    if (fault && redirects) yield inFile(redirects, fault);
  }
  if (!addresses) return;
  for (const line of linesIn(addresses.text)) {
    if (isTooLong(line)) {
      yield inFile(addresses, pastLimit(line));
      continue;
    }
    const { offset, words } = line;
    const written = words.join(" ");
    const response = host.request(written.replace(/^https?:\/\/[^/]*/, ""));
    // An error status such as 410 satisfies page-vanished, but a promised URL must lead to a page.
    const isKept = isAnswered(response) && response.outcome !== "refused";
    if (!isKept && !response.hops.some((each) => broken.has(each)))
      yield inFile(addresses, unanswered(offset, written, response, host));
  }
}

/** While a map cannot be read, pages that seem missing may be in it. So each file gets one warning in place of its errors. */
function asUnchecked(diagnostics: Diagnostic[]): Diagnostic[] {
  return [...groupBy(diagnostics, ({ source }) => source).values()].flatMap(([first, ...rest]) => {
    const message = `${counted(rest.length + 1, "line")} of this file, from here on, cannot be checked while a map of the book cannot be read.`;
    return first ? { ...first, subject: "unchecked", isUncertain: true, message } : [];
  });
}

export const addressMissing: Rule = {
  id: "address-missing",
  severity: "error",
  summary: "A promised address, or a redirect's target, is not in the output.",
  explanation:
    "Each line of a deliverable's `addresses` must lead to a page and its anchor, directly or through its `redirects`. A redirect must lead to one too, and must neither go round in a loop nor hide a page. Where that turns on the version of DITA-OT or on the host, this is a warning. See [inbound links](releases.md#inbound-links).",
  remedy:
    "Restore the page or the id, or correct the redirect. `ditagate pages --anchors` lists the addresses.",
  checkSet: ({ sites }) =>
    sites().flatMap((site) => {
      const diagnostics = [...missingAddresses(site)];
      return isComplete(site.host.site.graph) ? diagnostics : asUnchecked(diagnostics);
    }),
};
