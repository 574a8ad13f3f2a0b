import { formatMismatch, scopeMismatch, typeMismatch } from "./declarations.js";
import {
  duplicateId,
  elementUnknown,
  grammarInvalid,
  grammarUnresolved,
  orphan,
  vocabularyUnknown,
  xmlMalformed,
} from "./documents.js";
import { externalBroken, externalUnverified } from "./external.js";
import { keyDuplicate, keyFallback, keyUndefined, keyUnused } from "./keys.js";
import { targetFiltered, targetUnpublished } from "./publishing.js";
import { conrefInvalid, referenceCycle } from "./reuse.js";
import { prerequisiteRole, roleConflict, roleDeprecated, roleInvalid } from "./roles.js";
import type { Rule } from "./rule.js";
import { fileMissing, fragmentMissing, pathCaseMismatch, peerUnresolved, uriInvalid } from "./targets.js";

export const RULES: readonly Rule[] = [
  xmlMalformed,
  vocabularyUnknown,
  elementUnknown,
  grammarInvalid,
  grammarUnresolved,
  fileMissing,
  pathCaseMismatch,
  uriInvalid,
  fragmentMissing,
  keyUndefined,
  keyFallback,
  referenceCycle,
  conrefInvalid,
  targetFiltered,
  targetUnpublished,
  peerUnresolved,
  scopeMismatch,
  formatMismatch,
  typeMismatch,
  roleDeprecated,
  roleInvalid,
  prerequisiteRole,
  duplicateId,
  orphan,
  roleConflict,
  keyDuplicate,
  keyUnused,
  externalBroken,
  externalUnverified,
];
