/** The tokens of a space-separated attribute value. */
export function tokensOf(value: string | undefined): string[] {
  return value?.match(/[^ \t\r\n]+/g) ?? [];
}

export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? singular : plural}`;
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
