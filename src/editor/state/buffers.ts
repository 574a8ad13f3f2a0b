import path from "node:path";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Connection } from "vscode-languageserver/node.js";
import { isFile, realPathOf } from "../../support/files.js";
import { isInside, pathOfUrl } from "../../support/paths.js";
import { digestOfFile, type FileStore, followingUnsaved } from "../../support/stores/file-store.js";
import { bytesOf, uriOf } from "../protocol/conversions.js";

interface Tab {
  file: string;
  real: string;
  document: TextDocument;
  wasOnDisk: boolean;
}

interface Listener {
  /** A file was opened or closed. */
  toggled: (file: string) => void;
  changed: (file: string, isOnDisk: boolean) => void;
}

/** The documents that are open in the editor, which replace the files on disk. They are identified by path, however a URI is escaped. */
export class Buffers {
  private readonly unsaved = new Map<string, Buffer>();
  private readonly tabs = new Map<string, Tab>();
  readonly store: FileStore = followingUnsaved(this.unsaved);

  constructor(
    connection: Connection,
    /** Whether the editor refuses an edit that is for another version of a document. */
    readonly takesVersions: boolean,
    private readonly listener: Listener,
  ) {
    connection.onDidOpenTextDocument(({ textDocument: { uri, languageId, version, text } }) => {
      const file = fileAt(uri);
      if (!file) return;
      const document = TextDocument.create(uri, languageId, version, text);
      const tab = { file, real: realPathOf(file), document, wasOnDisk: false };
      this.tabs.set(file, tab);
      this.follow(tab);
      listener.toggled(file);
    });
    connection.onDidChangeTextDocument(({ textDocument: { uri, version }, contentChanges }) => {
      const tab = this.tabs.get(fileAt(uri) ?? "");
      if (!tab) return;
      TextDocument.update(tab.document, contentChanges, version);
      this.follow(tab);
    });
    connection.onDidCloseTextDocument(({ textDocument: { uri } }) => {
      const tab = this.tabs.get(fileAt(uri) ?? "");
      if (!tab) return;
      this.tabs.delete(tab.file);
      this.unsaved.delete(tab.real);
      const twin = this.tabOf(tab.file);
      if (twin) this.follow(twin);
      listener.changed(tab.file, false);
      listener.toggled(tab.file);
    });
    // Settings are read from the disk.
    connection.onDidSaveTextDocument(({ textDocument: { uri } }) =>
      this.changedOnDisk([fileAt(uri) ?? []].flat()),
    );
  }

  /** A file that is deleted is gone, though its tab stays open. One that was never saved is there. */
  changedOnDisk(files: string[]): void {
    for (const tab of this.tabs.values())
      if (files.some((file) => isInside(file, tab.file))) this.follow(tab);
    for (const file of files) this.listener.changed(file, true);
  }

  files(): string[] {
    return [...this.tabs.keys()];
  }

  isDeleted(file: string): boolean {
    const tab = this.tabs.get(file);
    return tab !== undefined && !this.unsaved.has(tab.real);
  }

  documentOf(file: string): TextDocument | undefined {
    return this.tabOf(file)?.document;
  }

  /** As the editor spells it, where it has the file open. */
  readonly uriFor = (file: string): string => this.documentOf(file)?.uri ?? uriOf(file);

  private tabOf(file: string): Tab | undefined {
    const real = this.tabs.has(file) || this.tabs.size === 0 ? undefined : realPathOf(file);
    return this.tabs.get(file) ?? [...this.tabs.values()].find((tab) => tab.real === real);
  }

  private follow(tab: Tab): void {
    const { file, real, document } = tab;
    const before = digestOfFile(this.store, file);
    const isOnDisk = isFile(file);
    tab.wasOnDisk ||= isOnDisk;
    if (tab.wasOnDisk && !isOnDisk) this.unsaved.delete(real);
    else this.unsaved.set(real, bytesOf(document.getText()));
    if (digestOfFile(this.store, file) !== before) this.listener.changed(file, false);
  }
}

/** VS Code writes a drive letter in lower case, and Node in upper. */
export function fileAt(uri: string): string | undefined {
  const file = pathOfUrl(uri);
  return file && path.resolve(file.replace(/^[a-z]:/, (drive) => drive.toUpperCase()));
}
