// The VS Code extension. It only starts the server that it is packed with.
import { type ExtensionContext, workspace } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node.js";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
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
        };
      },
    },
  );
  client = started;
  context.subscriptions.push(
    workspace.onDidGrantWorkspaceTrust(() => started.restart()),
    workspace.onDidChangeConfiguration((change) =>
      change.affectsConfiguration("ditagate") ? started.restart() : undefined,
    ),
  );
  await started.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
