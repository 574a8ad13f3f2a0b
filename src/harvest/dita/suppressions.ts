const DIRECTIVE = /^<(?:!--|\?)\s*ditagate-ignore\s+([^]*?)\s*(?:--|\?)>$/;

/** The rules that `<!-- ditagate-ignore rule, rule: why -->` or `<?ditagate-ignore rule?>` names. */
export function suppressedRules(markup: string): string[] {
  const [names = ""] = DIRECTIVE.exec(markup.trim())?.[1]?.split(":") ?? [];
  return names.split(/[\s,]+/).filter(Boolean);
}
