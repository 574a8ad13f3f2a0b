import { listed } from "../../support/words.js";
import { childrenOf, endOf, type ScannedText, type XmlElement } from "../scan.js";
import { NEVER, type Particle, type Pattern, TEXT_NODE } from "./patterns.js";

const NO_TEXT =
  /^(?:[ \t\r\n]+(?![ \t\r\n])|<!--[^]*?-->|<\?[^]*?\?>|<!\[CDATA\[\s*\]\]>|&#(?:x20|x9|xA|xD|32|9|10|13);)/i;

function holdsText(markup: string): boolean {
  let rest = markup;
  for (let blank = NO_TEXT.exec(rest); blank; blank = NO_TEXT.exec(rest)) rest = rest.slice(blank[0].length);
  return rest !== "";
}

export function expectedAt(state: Pattern): string {
  const names = new Set(
    state.particles().flatMap(({ name }) => (name && state.after(name).next !== NEVER ? name : [])),
  );
  return names.size > 0 ? `. Expected ${listed([...names].sort(), 8)}` : "";
}

/**
 * Matches an element's children against its content model. `onChild` gets each child with the particles that match
 * it.
 */
export function faultsOfContent(
  { text, elements }: ScannedText,
  element: XmlElement,
  content: Pattern,
  nameOf: (child: XmlElement) => string,
  onChild?: (child: XmlElement, particles: Particle[]) => void,
): [culprit: XmlElement, message: string][] {
  let state = content;
  const faults: [XmlElement, string][] = [];
  const blameParent = (fact: string): number =>
    faults.push([element, `<${element.name}> ${fact}${expectedAt(state)}`]);
  const passText = (from: number, to: number): void => {
    const { next } = state.after(TEXT_NODE);
    if (next === state || from >= to || !holdsText(text.slice(from, to))) return;
    if (next === NEVER) blameParent("cannot hold text here");
    else state = next;
  };
  let at = element.contentStart;
  for (const child of childrenOf(elements, element)) {
    passText(at, child.offset);
    const name = nameOf(child);
    const { next, particles } = state.after(name);
    if (next !== NEVER) state = next;
    // If the child is allowed elsewhere in this parent, then the order is wrong or something is missing, which is the
    // parent's fault.
    else if (content.particles().some(({ matches }) => matches(name)))
      blameParent(`cannot hold <${child.name}> at that place`);
    else faults.push([child, `<${child.name}> is not allowed in <${element.name}>`]);
    onChild?.(child, particles);
    at = endOf(text, child);
  }
  passText(at, element.contentEnd);
  if (!state.isComplete && faults.length === 0) blameParent("is incomplete");
  const unexpected = faults.filter(([culprit]) => culprit !== element);
  return unexpected.length > 0 ? unexpected : faults.slice(0, 1);
}
