import { contentLeaked } from "./built/content-leaked.js";
import { contentLost } from "./built/content-lost.js";
import { linkDead } from "./built/link-dead.js";
import { outputUnverified } from "./built/output-unverified.js";
import { toolkitMessage } from "./built/toolkit-message.js";
import { conditionOvershadowed } from "./completeness/condition-overshadowed.js";
import { reuseUnused } from "./completeness/reuse-unused.js";
import { topicIdShared } from "./completeness/topic-id-shared.js";
import { topicRepeated } from "./completeness/topic-repeated.js";
import { imageUnusable } from "./content/image-unusable.js";
import { indexInvalid } from "./content/index-invalid.js";
import { tableInvalid } from "./content/table-invalid.js";
import { valueInvalid } from "./content/value-invalid.js";
import { duplicateId } from "./documents/duplicate-id.js";
import { elementUnknown } from "./documents/element-unknown.js";
import { grammarInvalid } from "./documents/grammar-invalid.js";
import { grammarUnresolved } from "./documents/grammar-unresolved.js";
import { mapUnchecked } from "./documents/map-unchecked.js";
import { markdownInvalid } from "./documents/markdown-invalid.js";
import { orphan } from "./documents/orphan.js";
import { settingUnused } from "./documents/setting-unused.js";
import { valueUncontrolled } from "./documents/value-uncontrolled.js";
import { vocabularyUnknown } from "./documents/vocabulary-unknown.js";
import { xmlMalformed } from "./documents/xml-malformed.js";
import { externalBroken } from "./external/external-broken.js";
import { externalUnverified } from "./external/external-unverified.js";
import { addressMissing } from "./inbound/address-missing.js";
import { pageVanished } from "./inbound/page-vanished.js";
import { keyDuplicate } from "./keys/key-duplicate.js";
import { keyFallback } from "./keys/key-fallback.js";
import { keyUndefined } from "./keys/key-undefined.js";
import { keyUnused } from "./keys/key-unused.js";
import { keyUnverified } from "./keys/key-unverified.js";
import type { Rule } from "./kit/rule.js";
import { formatMissing } from "./output/format-missing.js";
import { linkTextMissing } from "./output/link-text-missing.js";
import { outputClash } from "./output/output-clash.js";
import { outsideMapFolder } from "./output/outside-map-folder.js";
import { toolkitHazard } from "./output/toolkit-hazard.js";
import { deliverableEmpty } from "./publishing/deliverable-empty.js";
import { targetFiltered } from "./publishing/target-filtered.js";
import { targetUnpublished } from "./publishing/target-unpublished.js";
import { targetUnrendered } from "./publishing/target-unrendered.js";
import { conrefInvalid } from "./reuse/conref-invalid.js";
import { referenceCycle } from "./reuse/reference-cycle.js";
import { prerequisiteRole } from "./roles/prerequisite-role.js";
import { roleConflict } from "./roles/role-conflict.js";
import { roleDeprecated } from "./roles/role-deprecated.js";
import { roleInvalid } from "./roles/role-invalid.js";
import { schematronUnchecked } from "./schematron/schematron-unchecked.js";
import { schematron } from "./schematron/schematron.js";
import { fileMissing } from "./targets/file-missing.js";
import { formatMismatch } from "./targets/format-mismatch.js";
import { fragmentMissing } from "./targets/fragment-missing.js";
import { linkEmpty } from "./targets/link-empty.js";
import { pathCaseMismatch } from "./targets/path-case-mismatch.js";
import { peerUnresolved } from "./targets/peer-unresolved.js";
import { scopeMismatch } from "./targets/scope-mismatch.js";
import { typeMismatch } from "./targets/type-mismatch.js";
import { uriInvalid } from "./targets/uri-invalid.js";

export const RULES: readonly Rule[] = [
  xmlMalformed,
  vocabularyUnknown,
  elementUnknown,
  grammarInvalid,
  grammarUnresolved,
  markdownInvalid,
  tableInvalid,
  valueUncontrolled,
  fileMissing,
  pathCaseMismatch,
  uriInvalid,
  fragmentMissing,
  keyUndefined,
  keyFallback,
  keyUnverified,
  referenceCycle,
  conrefInvalid,
  targetFiltered,
  targetUnpublished,
  targetUnrendered,
  deliverableEmpty,
  linkEmpty,
  outputClash,
  linkTextMissing,
  formatMissing,
  outsideMapFolder,
  toolkitHazard,
  imageUnusable,
  valueInvalid,
  indexInvalid,
  peerUnresolved,
  scopeMismatch,
  formatMismatch,
  typeMismatch,
  roleDeprecated,
  roleInvalid,
  prerequisiteRole,
  duplicateId,
  orphan,
  mapUnchecked,
  roleConflict,
  keyDuplicate,
  keyUnused,
  externalBroken,
  externalUnverified,
  schematron,
  schematronUnchecked,
  conditionOvershadowed,
  topicRepeated,
  topicIdShared,
  reuseUnused,
  pageVanished,
  addressMissing,
  contentLost,
  contentLeaked,
  linkDead,
  outputUnverified,
  toolkitMessage,
  // Last, since it asks what the others have suppressed.
  settingUnused,
];

/** Those of `check`, and those of `verify`. */
export const SOURCE_RULES: readonly Rule[] = RULES.filter(({ isAboutOutput }) => !isAboutOutput);
export const OUTPUT_RULES: readonly Rule[] = RULES.filter(({ isAboutOutput }) => isAboutOutput);
