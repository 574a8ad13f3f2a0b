/// <reference lib="dom" />
import { html } from "./elements.js";
import { titleFor } from "./state.js";

/** Filter controls that keep their state in the URL, so that Back returns to the same list. */
export function filterControls(
  state: URLSearchParams,
  choices: Record<string, string[]>,
  results: () => Node,
): HTMLElement {
  const output = html("div", {}, results());
  const bind = (name: string, control: HTMLInputElement | HTMLSelectElement): HTMLElement => {
    control.value = state.get(name.toLowerCase()) ?? "";
    control.addEventListener("input", () => {
      state.set(name.toLowerCase(), control.value);
      history.replaceState(null, "", `#${state.toString()}`);
      output.replaceChildren(results());
    });
    control.id = name.toLowerCase();
    return html("div", {}, html("label", { for: control.id }, name), control);
  };
  const search = bind("Search", html("input", { type: "search", placeholder: "Press /" }));
  const selects = Object.entries(choices).map(([name, values]) => {
    const option = (value: string): Node =>
      html("option", { value }, name === "Deliverable" ? titleFor(value) : value);
    return bind(name, html("select", {}, html("option", { value: "" }, "All"), ...values.map(option)));
  });
  return html("div", {}, html("div", { class: "filters", role: "search" }, search, ...selects), output);
}

export function matchesSearch(state: URLSearchParams, ...texts: string[]): boolean {
  const words = state.get("search")?.toLowerCase().split(/\s+/) ?? [];
  const text = texts.join(" ").toLowerCase();
  return words.every((word) => text.includes(word));
}
