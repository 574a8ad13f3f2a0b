import path from "node:path";
import { TextDocument } from "vscode-languageserver-textdocument";
import { type Connection, TextDocuments } from "vscode-languageserver/node.js";
import { digestOfFile, type FileStore, followingUnsaved } from "../support/file-store.js";
import { realPathOf } from "../support/files.js";
import { pathOfAddress } from "../support/paths.js";
import { bytesOf, uriOf } from "./protocol.js";

/** The documents that are open in the editor, standing in for the disk. */
export class Buffers {
  private readonly unsaved = new Map<string, Buffer>();
  private readonly uris = new Map<string, string>();
  private readonly documents = new TextDocuments(TextDocument);
  /** Whether the editor refuses an edit that is for another version of a document. */
  takesVersions = false;
  readonly store: FileStore = followingUnsaved(this.unsaved);

  constructor(
    connection: Connection,
    listener: { opened: (file: string) => void; changed: (file: string, isOnDisk: boolean) => void },
  ) {
    const { documents } = this;
    const follow = (uri: string, text: string | undefined): void => {
      const file = fileAt(uri);
      if (!file) return;
      const [real, before] = [realPathOf(file), digestOfFile(this.store, file)];
      if (text === undefined) this.unsaved.delete(real);
      else this.unsaved.set(real, bytesOf(text));
      if (text !== undefined && !this.uris.has(real)) listener.opened(file);
      if (text === undefined) this.uris.delete(real);
      else this.uris.set(real, uri);
      // Only while it is open does a half-typed file keep its last good facts.
      if (text === undefined || digestOfFile(this.store, file) !== before) listener.changed(file, false);
    };
    documents.onDidChangeContent(({ document }) => follow(document.uri, document.getText()));
    documents.onDidClose(({ document }) => follow(document.uri, undefined));
    // Settings are read from the disk.
    documents.onDidSave(({ document }) =>
      [fileAt(document.uri) ?? []].flat().forEach((file) => listener.changed(file, true)),
    );
    documents.listen(connection);
  }

  documentOf(file: string): TextDocument | undefined {
    return this.documents.get(this.uris.get(realPathOf(file)) ?? "");
  }

  /** As the editor spells it, where it has the file open. */
  readonly uriFor = (file: string): string => this.uris.get(realPathOf(file)) ?? uriOf(file);
}

/** VS Code writes a drive letter in lower case, and Node in upper. */
export function fileAt(uri: string): string | undefined {
  const file = pathOfAddress(uri);
  return file && path.resolve(file.replace(/^[a-z]:/, (drive) => drive.toUpperCase()));
}
