/// <reference lib="dom" />
import type { PageData } from "./data.js";
import { html } from "./elements.js";

export const data = JSON.parse(document.getElementById("data")?.textContent ?? "") as PageData;
export const allFindings = data.report.findings;

function tally<T>(items: T[], keysOf: (item: T) => string[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)?.push(item);
    }
  }
  return groups;
}

const titles = new Map(Object.entries(data.report.summary.titles ?? {}));
export const titleFor = (name: string): string => titles.get(name) ?? name;
export const byFile = tally(allFindings, ({ file }) => [file]);
export const fileNamed = new Map(data.files.map((file) => [file.name, file]));
export const incoming = tally(
  data.files.flatMap((from) => from.links.map((link) => ({ from, link }))),
  ({ link: [target] }) => (typeof target === "number" ? [data.files[target]?.name ?? ""] : []),
);

export const route = (parameters: Record<string, string>): string =>
  `#${new URLSearchParams(parameters).toString()}`;
export const fileLink = (name: string, text = name): HTMLElement =>
  html("a", { href: route({ file: name }) }, text);
