import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { generateSet } from "../../scripts/generate-set.ts";
import { cli, committed, makeSet, map, needing, onPath, refs, sampleCopy, topic, write } from "../helpers.ts";

const executablePath = process.env.CHROMIUM ?? onPath("chromium", "chromium-browser", "google-chrome");
const BROWSER = needing(executablePath, "Chromium");

async function open(t, cwd, ...args) {
  cli(cwd, [...args, "--output", "report.html"]);
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  const page = await browser.newPage({ offline: true });
  const surprises = [];
  page
    .on("pageerror", (error) => surprises.push(error.message))
    .on("console", (message) => surprises.push(message.text()));
  page.on("request", (request) => request.url().includes("report.html") || surprises.push(request.url()));
  t.after(async () => {
    await browser.close();
    assert.deepEqual(surprises, []);
  });
  await page.goto(pathToFileURL(`${cwd}/report.html`).href);
  return page;
}

test(
  "findings can be searched and filtered, and a file's neighbourhood walked by keyboard",
  BROWSER,
  async (t) => {
    const page = await open(t, `${sampleCopy()}/broken`);
    const marked = () => page.locator(".finding mark").allTextContents();
    assert.equal((await marked()).length, 5);
    assert.match(
      await page.getByRole("region", { name: "Deliverables" }).innerText(),
      /home\s+5\s+0\s+0\s+bakery\s+4/,
    );
    await page.keyboard.press("/");
    await page.keyboard.type("FLOR");
    assert.deepEqual(await marked(), ['keyref="flor"']);
    await page.getByLabel("Search").fill("");
    await page.getByLabel("Rule", { exact: true }).selectOption("target-filtered");
    assert.deepEqual(await marked(), ['href="batch.dita"']);

    await page.locator(".finding a").press("Enter");
    await page.getByRole("heading", { name: "topics/loaf.dita" }).waitFor();
    assert.match(
      await page.getByRole("region", { name: "Incoming links" }).innerText(),
      /topics\/starter\.dita\s+xref, key loaf\s+7/,
    );
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "cookbook.ditamap" }).waitFor();
    await page.locator('svg a[aria-label="topics/storing.md"]').click();
    await page.locator('svg a.missing[aria-label="topics/laof.dita"]').waitFor();
  },
);

test("causes come first, and deliverables go by their titles", BROWSER, async (t) => {
  const deliverables = Array.from({ length: 9 }, (_, index) => ({
    name: `d${index}`,
    title: `Book ${index}`,
    map: index === 8 ? "a.dita" : "b.dita",
  }));
  const page = await open(
    t,
    makeSet({
      ".ditagaterc.json": JSON.stringify({ deliverables }),
      "a.dita": topic("a", '<image href="x.png"/><image href="y.png"/><image href="y.png"/>'),
      "b.dita": topic("b"),
    }),
  );
  const causes = page.getByRole("region", { name: "Causes" });
  assert.deepEqual(await causes.locator("summary").allInnerTexts(), [
    "2 errors The file y.png is missing",
    "1 error The file x.png is missing",
  ]);
  await causes.locator("summary").first().click();
  await causes.locator(".finding").nth(1).waitFor();
  assert.match(
    await page.getByRole("region", { name: "Deliverables" }).innerText(),
    /Notes\s+Book 8\s+3[^]*Show more \(4 left\)/,
  );
});

test("it has a light and a dark look", BROWSER, async (t) => {
  const page = await open(t, `${sampleCopy()}/sound`);
  const paper = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    return page.evaluate("getComputedStyle(document.body).backgroundColor");
  };
  assert.deepEqual([await paper("light"), await paper("dark")], ["rgb(255, 255, 255)", "rgb(17, 21, 27)"]);
});

test("titles and paths stay text", BROWSER, async (t) => {
  const name = '<img src=x onerror=alert(1)>"#&.dita';
  const title = "</script><script>console.log(1)</script><!--";
  const page = await open(
    t,
    makeSet({
      [name]: topic("a", '<xref href="javascript:alert(1)"/><xref href="gone"/>').replace(
        "<title>a",
        `<title><![CDATA[${title}]]>`,
      ),
    }),
    ".",
  );
  await page.locator(".finding a").click();
  await page.getByRole("heading", { name }).waitFor();
  assert.ok((await page.locator("main").innerText()).includes(title));
  assert.equal(await page.locator('img, a:not([href^="#"])').count(), 0);
});

test("with 5,000 files the page shows a hundred rows at a time", BROWSER, async (t) => {
  const page = await open(t, makeSet(generateSet(5000, 1)), "main.ditamap");
  await page.getByRole("link", { name: "Files" }).click();
  await page.getByRole("button", { name: /Show more \(4954 left\)/ }).click();
  assert.equal(await page.locator("tbody tr").count(), 200);
  await page.getByLabel("Search").fill("t4999");
  assert.equal(await page.locator("tbody tr").count(), 1);
});

test("with --since, the pages that a change touches are listed as text", BROWSER, async (t) => {
  const name = "<img src=x onerror=alert(1)>";
  const cwd = committed({ "main.ditamap": map(refs("a.dita")), "a.dita": topic("a") });
  write(cwd, {
    "main.ditamap": map(refs("a.dita", `${encodeURIComponent(name)}.dita`)),
    "a.dita": topic("a", "<p>New</p>"),
    [`${name}.dita`]: topic("b"),
  });
  const page = await open(t, cwd, "main.ditamap", "--since", "main");
  await page.getByRole("link", { name: "Changed pages" }).click();
  const table = await page.getByRole("region", { name: "main.ditamap: 2 changed, 1 added" }).innerText();
  assert.match(
    table,
    /added\s+<img src=x onerror=alert\(1\)>\.html\s+changed\s+a\.html\s+changed\s+index\.html/,
  );
});
