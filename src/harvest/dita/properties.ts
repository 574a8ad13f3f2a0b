// The attributes that the facts keep of an element, by where it stands. Those named DOWN cascade.

export const IN_CONTENT = ["scope", "format", "type", "conaction"] as const;
export const DOWN_RELATED_LINKS = ["scope", "format", "type", "role", "otherrole", "cascade"] as const;
export const IN_RELATED_LINKS = [...DOWN_RELATED_LINKS, "importance", "conaction"] as const;
export const DOWN_MAPS = ["scope", "format", "type", "linking"] as const;
export const IN_MAPS = [
  ...DOWN_MAPS,
  "cascade",
  "conaction",
  "keys",
  "keyscope",
  "processing-role",
  "copy-to",
  "chunk",
  "name",
] as const;
export const RENAMINGS = [
  "dvrResourcePrefix",
  "dvrResourceSuffix",
  "dvrKeyscopePrefix",
  "dvrKeyscopeSuffix",
] as const;

/** Attributes that bear on links. The `dvr` ones are the text of a ditavalref's children. */
export type Property = (typeof IN_MAPS | typeof IN_RELATED_LINKS | typeof RENAMINGS)[number];
