// The VS Code extension. It starts the server that it is packed with, once there is DITA to check.
import { type ExtensionContext, type TextDocument, workspace } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node.js";
import { StatusItem } from "./status-item.js";

let client: LanguageClient | undefined;

const DITA_GRAMMAR = /<!DOCTYPE[^>]*DITA|urn:oasis:names:tc:dita|DITAArchVersion/;

function isDita(document: TextDocument): boolean {
  const { uri, fileName } = document;
  if (uri.scheme !== "file") return false;
  if (/\.xml$/i.test(fileName)) return DITA_GRAMMAR.test(document.getText().slice(0, 4096));
  return /\.(m?dita(map)?|bookmap|ditaval)$/i.test(fileName);
}

async function start(context: ExtensionContext): Promise<void> {
  if (client) return;
  const started = new LanguageClient(
    "ditagate",
    { module: context.asAbsolutePath("server/dist/cli.js"), args: ["lsp"], transport: TransportKind.stdio },
    {
      documentSelector: [
        {
          scheme: "file",
          pattern: "**/*.{dita,ditamap,bookmap,ditaval,xml,md,markdown,mdita,mditamap,hdita,html}",
        },
      ],
      initializationOptions: () => {
        const settings = workspace.getConfiguration("ditagate");
        return {
          trusted: workspace.isTrusted,
          config: settings.get<string>("config"),
          baseline: settings.get<string>("baseline"),
          chosen: context.workspaceState.get("chosen"),
          reopensLists: true,
        };
      },
    },
  );
  client = started;
  context.subscriptions.push(
    new StatusItem(started, context.workspaceState),
    workspace.onDidGrantWorkspaceTrust(() => started.restart()),
    workspace.onDidChangeConfiguration((change) =>
      change.affectsConfiguration("ditagate") ? started.restart() : undefined,
    ),
  );
  await started.start();
}

/** Any XML or Markdown file wakes it, since VS Code gives up its own search for DITA on a busy machine. */
export function activate(context: ExtensionContext): void {
  const startFor = (document: TextDocument): void => {
    if (isDita(document)) void start(context);
  };
  context.subscriptions.push(workspace.onDidOpenTextDocument(startFor));
  workspace.textDocuments.forEach(startFor);
  void workspace
    .findFiles("**/{*.ditamap,*.mditamap,*.dita,.ditagaterc*}", "**/node_modules/**", 1)
    .then((found) => (found.length > 0 ? start(context) : undefined));
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
