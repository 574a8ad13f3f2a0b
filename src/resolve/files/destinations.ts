import path from "node:path";
import { fileURLToPath } from "node:url";
import type { LinkKind, Settings } from "../../config/settings.js";
import type { Link, LinkOrigin, Shape, Syntax } from "../../harvest/facts.js";
import { getOrCreate, innerMap } from "../../support/collections.js";
import { extensionOf, isAbsoluteHref, isOnOtherShare, resolveFrom } from "../../support/paths.js";
import type { Destination, HrefFault } from "../model/destination.js";
import { isReuse, type Source } from "../model/source.js";
import { parseUri, type Uri } from "../model/uri.js";
import type { FileIndex } from "./file-index.js";

const NO_FAULTS: readonly HrefFault[] = [];

/** `dita`, `markdown`, `html`, `image` or `text`; for any other kind of file, its MIME type. */
type FileFamily = string;

/** Formats that ask for the file as it is, whatever it holds. */
const VERBATIM = new Set(["xml", "txt", "text", "binary"]);

function familyOfType(type: string | undefined): FileFamily | undefined {
  if (type === undefined) return undefined;
  if (type.startsWith("image/")) return "image";
  if (type.includes("html")) return "html";
  if (type.includes("markdown")) return "markdown";
  return /[/+]xml$/.test(type) ? "dita" : type === "text/plain" ? "text" : type;
}

function localPath(uri: Uri, source: Source): string {
  if (uri.scheme !== "file") return uri.path === "" ? source.path : resolveFrom(source.folder, uri.path);
  try {
    return fileURLToPath(uri.repaired);
  } catch {
    return path.resolve(source.folder, uri.path);
  }
}

export class Destinations {
  /** By folder, by type of link, and by href. */
  private readonly known = new Map<string, Map<string, Map<string, Destination>>>();
  private readonly families: Map<string, FileFamily | undefined>;

  constructor(
    private readonly settings: Settings,
    private readonly files: FileIndex,
  ) {
    this.families = new Map(
      Object.entries(settings.mimeTypes).map(([extension, type]) => [extension, familyOfType(type)]),
    );
  }

  /** What a file's extension says that it is. */
  familyOf(file: string): FileFamily | undefined {
    return this.families.get(extensionOf(file));
  }

  /** How to read a file that the user named, or nothing if it is no topic or map. */
  syntaxOfInput(file: string): Syntax | undefined {
    const family = this.familyOf(file) ?? "dita";
    if (family === "markdown") return extensionOf(file).startsWith("mdita") ? "mdita" : "markdown";
    return family === "dita" ? "xml" : family === "html" ? "hdita" : undefined;
  }

  /** Most hrefs repeat, so each is followed once for a folder. */
  of(source: Source, { href = "", origin }: Link, properties: Shape["properties"]): Destination {
    // An href without a path means its own file, so it cannot be shared by the folder.
    if (href.charCodeAt(0) <= 35 || href.startsWith("?"))
      return this.create(source, href, origin, properties);
    const scope = origin.scope ?? properties.scope;
    const format = origin.format ?? properties.format;
    const isPlain = (origin.base ?? scope ?? format) === undefined;
    const linkType = isPlain ? origin.kind : [origin.kind, origin.base, scope, format].join("\0");
    const byHref = innerMap(innerMap(this.known, source.folder), linkType);
    return getOrCreate(byHref, href, () => this.create(source, href, origin, properties));
  }

  private create(
    source: Source,
    href: string,
    origin: LinkOrigin,
    properties: Shape["properties"],
  ): Destination {
    const { kind, base } = origin;
    const uri = parseUri(base && !isAbsoluteHref(href) ? base.replace(/\/?$/, "/") + href : href);
    // An element's scope and format describe its href. What it reuses is always local DITA.
    const describes = !isReuse(kind) && kind !== "filter";
    const scope = origin.scope ?? (describes ? properties.scope : undefined);
    const written = (origin.format ?? (describes ? properties.format : undefined))?.toLowerCase();
    const destination: Destination = {
      uri,
      scope: scope === "peer" ? "peer" : "local",
      format: written ?? "html",
      wanted: href.trim(),
      entry: undefined,
      syntax: undefined,
      lacksFormat: false,
      isCopiedTopic: false,
      faults: NO_FAULTS,
    };
    if (scope !== "external" && (uri.scheme === undefined || uri.scheme === "file")) {
      this.locate(destination, source, kind, written);
    } else if (kind !== "filter") {
      // Schemes such as tel: or urn: name nothing to open either. Only a DITAVAL file that is out of reach must fail.
      destination.scope = "external";
      const isWeb = this.settings.scopes.externalSchemes.includes(uri.scheme ?? "");
      if (isWeb && scope === "local") destination.faults = [{ kind: "web-as-local" }];
      else if (isWeb && source.syntax === "xml" && /[<>"{}|^`\\]|\S\s+\S|%(?![\da-f]{2})/i.test(href))
        destination.faults = [{ kind: "uri" }];
      else if (uri.scheme === undefined && /^www\./i.test(uri.path))
        destination.faults = [{ kind: "schemeless" }];
    }
    return destination;
  }

  /** Plugins give Markdown parsers formats of their own, such as `wikidocs`. For a DITA file, an unknown one is a mistake. */
  private familyOfFormat(
    format: string,
    actual: FileFamily | undefined,
    extension: string,
  ): FileFamily | undefined {
    if (format === "dita" || format === "ditamap") return "dita";
    return (
      this.families.get(format) ??
      (actual === "markdown" ? actual : extension.startsWith("dita") && actual ? format : undefined)
    );
  }

  private locate(
    destination: Destination,
    source: Source,
    kind: LinkKind,
    written: string | undefined,
  ): void {
    const { uri } = destination;
    const isSameFile = uri.path === "";
    const wanted = (destination.wanted = localPath(uri, source));
    const found = isOnOtherShare(wanted, source.path) ? undefined : this.files.find(wanted);
    const entry = (destination.entry = found?.type === "file" && uri.path.endsWith("/") ? undefined : found);
    const extension = extensionOf(wanted);
    const family = isSameFile ? undefined : this.families.get(extension);
    const format = (destination.format =
      written ?? (extension !== "ditamap" && (family === "dita" || extension === "") ? "dita" : extension));
    const claimed = this.familyOfFormat(format, family, extension);
    const verbatim = written !== undefined && VERBATIM.has(written);
    const contradicts =
      claimed &&
      family &&
      claimed !== family &&
      !verbatim &&
      !(extension === "xml" && claimed !== "markdown");
    const isMismatch = contradicts && kind !== "resource" && destination.scope !== "peer";
    const readAs = isReuse(kind) ? (family ?? "dita") : verbatim ? undefined : isMismatch ? family : claimed;
    destination.syntax = isSameFile ? source.syntax : syntaxFor(kind, readAs, format);
    destination.lacksFormat = written === undefined && !isSameFile && format !== "dita";
    destination.isCopiedTopic = Boolean(isMismatch) && claimed !== "dita" && claimed !== "markdown";

    const faults: HrefFault[] = uri.defects.length > 0 ? [{ kind: "uri" }] : [];
    if (entry?.type === "file" && entry.wrongCase) faults.push({ kind: "letter-case" });
    if (entry?.type === "file" && isMismatch)
      faults.push({ kind: "format", actual: extension === "xml" ? "dita" : extension });
    if (faults.length > 0) destination.faults = faults;
  }
}

function syntaxFor(kind: LinkKind, family: FileFamily | undefined, format: string): Syntax | undefined {
  if (kind === "filter") return "tree";
  if (kind === "resource") return undefined;
  if (family === "markdown") return format.startsWith("mdita") ? "mdita" : "markdown";
  if (family === "html") return format === "hdita" || isReuse(kind) ? "hdita" : "page";
  return family === "dita" ? "xml" : undefined;
}
