/// <reference lib="dom" />
// Text only ever goes into text nodes.
const PAGE_SIZE = 100;

export type Child = Node | string | false | undefined;

type Attributes = Record<string, string | number>;

export function fill<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(
  name: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return fill(document.createElement(name), attributes, children);
}

export function svg(name: string, attributes: Attributes, ...children: Child[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
}

/** Shows a long list a page at a time, which keeps a large set quick. */
export function paged<T>(
  items: T[],
  list: HTMLElement,
  itemOf: (item: T) => Node,
  around: HTMLElement = list,
  first = PAGE_SIZE,
): HTMLElement {
  const more = html("button", { type: "button" });
  const showMore = (): void => {
    const shown = list.children.length;
    const added = items.slice(shown, shown > 0 ? shown + PAGE_SIZE : first).map(itemOf);
    list.append(...added);
    more.textContent = `Show more (${items.length - list.children.length} left)`;
    more.hidden = list.children.length >= items.length;
    if (more.hidden && added[0] instanceof Element && more.isConnected) added[0].querySelector("a")?.focus();
  };
  more.addEventListener("click", showMore);
  showMore();
  return html("div", {}, around, more);
}

export function table<T>(
  label: string,
  header: string[],
  items: T[],
  cellsOf: (item: T) => Child[],
  first = PAGE_SIZE,
): HTMLElement {
  const body = html("tbody");
  const head = html("thead", {}, html("tr", {}, ...header.map((name) => html("th", { scope: "col" }, name))));
  const row = (item: T): Node => html("tr", {}, ...cellsOf(item).map((cell) => html("td", {}, cell)));
  const content =
    items.length > 0
      ? paged(items, body, row, html("table", {}, head, body), first)
      : html("p", { class: "quiet" }, "None.");
  return html("section", { "aria-label": label }, html("h2", {}, `${label} (${items.length})`), content);
}
