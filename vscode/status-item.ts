import { commands, type Disposable, type Memento, StatusBarAlignment, ThemeColor, window } from "vscode";
import { type LanguageClient, State } from "vscode-languageclient/node.js";
import { type Choice, CHOOSE, STATUS, type Status } from "../src/editor/protocol/status.js";

const COMMAND = "ditagate.chooseDeliverable";
const LOOKS: Record<Status["state"], { icon: string; background?: string }> = {
  checking: { icon: "sync~spin" },
  passed: { icon: "check" },
  failed: { icon: "error", background: "statusBarItem.errorBackground" },
  "not checked": { icon: "warning", background: "statusBarItem.warningBackground" },
};

/** VS Code draws `$(name)` as an icon. */
const asText = (text: string): string => text.replaceAll("$(", "\\$(");

/** Shows the verdict and what it is for. A click chooses one deliverable, or all. */
export class StatusItem implements Disposable {
  private readonly item = window.createStatusBarItem("status", StatusBarAlignment.Left);
  private readonly parts: Disposable[];
  private status: Status = { state: "checking", detail: "", deliverables: [] };

  constructor(
    private readonly client: LanguageClient,
    private readonly memory: Memento,
  ) {
    this.parts = [
      this.item,
      commands.registerCommand(COMMAND, () => this.choose()),
      client.onNotification(STATUS, (status: Status) => this.show(status)),
      client.onDidChangeState(({ newState }) => {
        if (newState === State.Stopped)
          this.show({ ...this.status, state: "not checked", detail: "The server has stopped." });
      }),
    ];
    Object.assign(this.item, { name: "ditagate", command: COMMAND });
    this.show(this.status);
    this.item.show();
  }

  dispose(): void {
    for (const part of this.parts) part.dispose();
  }

  private show(status: Status): void {
    this.status = status;
    const { state, detail, deliverables, chosen } = status;
    const titles = deliverables.filter((each) => !chosen || isSame(each, chosen)).map(({ title }) => title);
    const scope = titles.length > 1 ? `all ${titles.length} deliverables` : (titles[0] ?? chosen?.name);
    const { icon, background } = LOOKS[state];
    this.item.text = `$(${icon}) ditagate: ${state}${scope ? `, ${asText(scope)}` : ""}`;
    this.item.tooltip = [detail, ...titles, "Click to choose a deliverable."].filter(Boolean).join("\n");
    this.item.backgroundColor = background === undefined ? undefined : new ThemeColor(background);
  }

  private async choose(): Promise<void> {
    const { deliverables } = this.status;
    const hasSeveralFolders = new Set(deliverables.map(({ folder }) => folder)).size > 1;
    const items: { label: string; description?: string; chosen?: Choice }[] = [
      { label: "All deliverables" },
      ...deliverables.map(({ folder, name, title }) => ({
        label: asText(title),
        description: asText(
          [name === title ? [] : name, hasSeveralFolders ? folder : []].flat().join(" in "),
        ),
        chosen: { folder, name },
      })),
    ];
    const picked = await window.showQuickPick(items, {
      placeHolder: "Check one deliverable, and dim what its filter excludes",
      matchOnDescription: true,
    });
    if (!picked) return;
    await this.memory.update("chosen", picked.chosen);
    await this.client.sendNotification(CHOOSE, { chosen: picked.chosen });
  }
}

function isSame(a: Choice, b: Choice): boolean {
  return a.folder === b.folder && a.name === b.name;
}
