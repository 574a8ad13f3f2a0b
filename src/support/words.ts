/** The tokens of a space-separated attribute value. */
export function tokensOf(value: string | undefined): string[] {
  return value?.match(/[^ \t\r\n]+/g) ?? [];
}

export function counted(count: number, singular: string, plural = `${singular}s`): string {
  // toLocaleString would load the locale tables, which takes longer than a small check.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? singular : plural}`;
}

export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

export function quoted(text: string): string {
  return `"${shortened(text, 200)}"`;
}

/** "a, b and 3 more" */
export function listed(items: readonly string[], most = 5): string {
  const shown = items.slice(0, most).join(", ");
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** As many of `items` as fit in `room` characters, and at least one, which may lose its start. */
export function listedWithin(items: readonly string[], room: number): string {
  const [first = ""] = items;
  let most = Math.min(items.length, 5);
  while (most > 1 && listed(items, most).length > room) most--;
  return most === 1 && first.length > room
    ? listed([`…${first.slice(-room)}`, ...items.slice(1)], 1)
    : listed(items, most);
}

/** Breaks text into lines at spaces. */
export function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** In Unicode's composed form. Plain ASCII, which nearly all ids are, is passed by without a call into ICU. */
export function composed<T extends string | undefined>(text: T): T {
  return text !== undefined && /[^ -~]/.test(text) ? (text.normalize() as T) : text;
}

/** Splits `key/id` or `topic/element`. */
export function splitAtSlash(reference: string): [first: string, id: string | undefined] {
  const slash = reference.indexOf("/");
  return slash < 0
    ? [reference, undefined]
    : [reference.slice(0, slash), reference.slice(slash + 1) || undefined];
}

/** Whether `reference` is the key `name`, with or without scopes before it. */
export function isSpelling(reference: string, name: string): boolean {
  return reference === name || reference.endsWith(`.${name}`);
}

/** The text on one line, with one space between its words. */
export const singleSpaced = (text: string): string => text.replace(/\s+/g, " ").trim();
