import type { NamedBook } from "../../resolve/book/resolved-book.js";
import { Host } from "../../resolve/site/host/host.js";
import { linesIn } from "../../resolve/site/host/redirects.js";
import { sitesOf } from "../../resolve/site/pages/site.js";
import type { Inbound, ListFile } from "../../rules/inbound/inbound.js";
import { decode } from "../../support/decode.js";
import { causeOf, DitagateError } from "../../support/errors.js";
import type { Session } from "../sets/session.js";

function listFileAt(
  { workspace, isPast }: Session,
  file: string | undefined,
  what: string,
): ListFile | undefined {
  const entry = file === undefined ? undefined : workspace.files.find(file);
  // At an earlier commit, a list may not have been written yet.
  if (file === undefined || (isPast && !entry)) return undefined;
  if (entry?.type !== "file")
    throw new DitagateError(`The ${what} file ${file} is not there. Create it; it may be empty.`);
  try {
    const { bytes } = workspace.store.read(entry.path, workspace.settings.limits.fileBytes);
    const { text, fault } = decode(bytes);
    if (fault) throw fault;
    return { entry, text };
  } catch (error) {
    throw new DitagateError(`Cannot read the ${what} file ${file}: ${causeOf(error)}.`);
  }
}

export function inboundOf(
  session: Session,
  { name, resolved, lists }: NamedBook,
  sites = sitesOf(resolved),
): Inbound {
  const redirects = listFileAt(session, lists?.redirects, "redirects");
  const addresses = listFileAt(session, lists?.addresses, "addresses");
  return { name, host: new Host(sites, linesIn(redirects?.text ?? "")), redirects, addresses };
}
