/// <reference lib="dom" />
import { groupBy } from "../../../support/collections.js";
import { titleOf } from "../wording.js";
import type { PageData, PageFile, PageLink } from "./data.js";
import { html } from "./elements.js";

export const data = JSON.parse(document.getElementById("data")?.textContent ?? "") as PageData;
export const allFindings = data.report.findings;

export const titleFor = (name: string): string => titleOf(name, data.report.summary);
export const byFile = groupBy(allFindings, ({ file }) => file);
export const fileNamed = new Map(data.files.map((file) => [file.name, file]));

export const targetOf = ([target]: PageLink): PageFile | undefined =>
  typeof target === "number" ? data.files[target] : undefined;

const allLinks = data.files.flatMap((from) => from.links.map((link) => ({ from, link })));
export const incoming = groupBy(allLinks, ({ link }) => targetOf(link)?.name);

export const route = (parameters: Record<string, string>): string =>
  `#${new URLSearchParams(parameters).toString()}`;
export const fileLink = (name: string, text = name): HTMLElement =>
  html("a", { href: route({ file: name }) }, text);
