// A real VS Code (code-server) in a real browser. scripts/check-editors.sh sets that up, in a network of its own.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { chromium } from "playwright-core";
import { excluding, makeSet, map, onPath, refs, sampleCopy, topic, until, write } from "../../helpers.ts";

const { DITAGATE_VSCODE_NODE, DITAGATE_CODE_SERVER, DITAGATE_VSIX, DITAGATE_SCREENSHOT } = process.env;

async function open(t, folder, settings) {
  const home = makeSet({
    "config.yaml": "auth: none\n",
    "data/User/settings.json": JSON.stringify({
      "workbench.startupEditor": "none",
      "workbench.secondarySideBar.defaultVisibility": "hidden",
      "chat.disableAIFeatures": true,
      "extensions.autoCheckUpdates": false,
      "editor.minimap.enabled": false,
      ...settings,
    }),
  });
  const args = [
    DITAGATE_CODE_SERVER,
    "--config",
    `${home}/config.yaml`,
    "--user-data-dir",
    `${home}/data`,
    "--extensions-dir",
    `${home}/extensions`,
  ];
  const env = { ...process.env, HOME: home };
  execFileSync(DITAGATE_VSCODE_NODE, [...args, "--install-extension", DITAGATE_VSIX], { env });
  const server = spawn(
    DITAGATE_VSCODE_NODE,
    [...args, "--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check"],
    { env, detached: true },
  );
  let log = "";
  server.stdout.on("data", (chunk) => (log += chunk));
  const browser = await chromium.launch({ executablePath: onPath("chromium") });
  t.after(async () => {
    await browser.close();
    process.kill(-server.pid, "SIGKILL");
  });
  await until(() => /listening on (http:\S+)/.test(log));
  const page = await browser.newPage({ viewport: { width: 1100, height: 620 } });
  page.setDefaultTimeout(90_000);
  await page.goto(`${/listening on (http:\S+)/.exec(log)[1]}?folder=${folder}`);
  return page;
}

const problems = (page, count) =>
  page.locator(`[id="status.problems"][aria-label*="Errors: ${count}"]`).waitFor();

test("VS Code shows the sample's faults, and an unsaved quick fix mends one", async (t) => {
  const page = await open(t, `${sampleCopy()}/broken`, { "security.workspace.trust.enabled": false });
  await problems(page, 5);
  await page.locator('[id="status.problems"]').click();
  const fix = page.locator(".action-widget").getByText('Change to "flour"');
  // The key does nothing until the editor has the focus and its actions.
  for (let tries = 0; !(await fix.isVisible()); tries++) {
    assert.ok(tries < 20, "the quick fix is never offered");
    await page.keyboard.press("Escape");
    await page.locator(".markers-panel").getByText('The key "flor"').dblclick();
    await page.locator(".monaco-editor .squiggly-error").first().waitFor();
    await page.keyboard.press("Control+.");
    await fix.waitFor({ timeout: 3000 }).catch(() => undefined);
  }
  if (DITAGATE_SCREENSHOT) await page.screenshot({ path: DITAGATE_SCREENSHOT });
  await page.keyboard.press("Enter");
  await problems(page, 4);
});

test("in a workspace that is not trusted, no rules file runs", async (t) => {
  const folder = makeSet({ "main.ditamap": "<map/>" });
  write(folder, {
    ".ditagaterc.cjs": `require("fs").writeFileSync(${JSON.stringify(`${folder}/ran`)}, "");`,
  });
  const page = await open(t, folder, { "security.workspace.trust.startupPrompt": "never" });
  await problems(page, 1);
  assert.equal(fs.existsSync(`${folder}/ran`), false);
});

test("F2 leaves a closed Latin-1 topic as it is, and names the command that can edit it", async (t) => {
  const latin = Buffer.from(
    `<?xml version="1.0" encoding="ISO-8859-1"?>\n${topic("a", '<p>Größe <xref keyref="setup"/></p>')}`,
    "latin1",
  );
  const folder = makeSet({
    "main.ditamap": map(`${refs("a.dita", "gone.dita")}\n<topicref keys="setup" href="b.dita"/>`),
    "a.dita": latin,
    "b.dita": topic("b"),
  });
  const page = await open(t, folder, { "security.workspace.trust.enabled": false });
  await problems(page, 1);
  await page.locator(".explorer-folders-view").getByText("main.ditamap").dblclick();
  await page.locator(".monaco-editor .squiggly-error").first().waitFor();
  await page.keyboard.press("Control+g");
  await page.keyboard.type("5:19");
  await page.keyboard.press("Enter");
  await page.keyboard.press("F2");
  await page.locator("input.rename-input").fill("install");
  await page.keyboard.press("Enter");
  await page
    .getByText(/is in ISO-8859-1.*ditagate rename/i)
    .first()
    .waitFor();
  assert.deepEqual(fs.readFileSync(`${folder}/a.dita`), latin);
});

const status = (page, words) => page.locator('[id="ditagate.ditagate.status"]', { hasText: words });

test("the status item tells the verdict, and choosing a deliverable dims what it excludes", async (t) => {
  const deliverables = [
    { name: "admin", map: "main.ditamap" },
    { name: "user", title: "User guide", map: "main.ditamap", filters: ["user.ditaval"] },
  ];
  const folder = makeSet({
    ".ditagaterc.json": JSON.stringify({ deliverables }),
    "user.ditaval": excluding("audience", "admin"),
    "main.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", '<p>Everyone</p>\n<p audience="admin">Secret<image href="gone.png"/></p>'),
  });
  const page = await open(t, folder, { "security.workspace.trust.enabled": false });
  await status(page, "failed, all 2 deliverables").waitFor();
  await page.locator(".explorer-folders-view").getByText("a.dita").dblclick();
  await page.locator(".monaco-editor .squiggly-error").first().waitFor();
  const choose = async (label) => {
    await status(page, "ditagate").click();
    await page.locator(".quick-input-list").getByText(label).click();
  };
  await choose("User guide");
  await status(page, "passed, User guide").waitFor();
  const dimmed = page.locator(".monaco-editor .squiggly-inline-unnecessary");
  await dimmed.getByText("Secret").waitFor();
  assert.equal(await dimmed.getByText("Everyone").count(), 0);
  await choose("All deliverables");
  await status(page, "failed, all 2 deliverables").waitFor();
  await dimmed.first().waitFor({ state: "detached" });
  write(folder, { ".ditagaterc.json": '{ "rule": {} }' });
  await status(page, "not checked").waitFor();
});

test("opening a DITA file starts the extension where no search would find one", async (t) => {
  const folder = makeSet({ "topic.xml": topic("a", '<image href="gone.png"/>') });
  const page = await open(t, folder, { "security.workspace.trust.enabled": false });
  await page.locator(".explorer-folders-view").getByText("topic.xml").dblclick();
  await problems(page, 1);
  await status(page, "not checked").waitFor();
});
