// For each hazard, a book that shows it and the same book after the fix. `⟨toolkit-hazard⟩` marks the finding.
import { BOOKS as addresses } from "./addresses.ts";
import { BOOKS as branches } from "./branches.ts";
import { BOOKS as chunks } from "./chunks.ts";
import { BOOKS as content } from "./content.ts";
import { BOOKS as files } from "./files.ts";
import { BOOKS as leaks } from "./leaks.ts";
import { BOOKS as mapConrefs } from "./map-conrefs.ts";
import { BOOKS as maps } from "./maps.ts";
import { BOOKS as reltables } from "./reltables.ts";
import { BOOKS as reuse } from "./reuse.ts";

export const HAZARD_BOOKS = [
  leaks,
  chunks,
  maps,
  mapConrefs,
  branches,
  reltables,
  reuse,
  addresses,
  files,
  content,
].flat();
