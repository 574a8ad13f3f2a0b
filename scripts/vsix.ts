// Writes ditagate.vsix, with the server and the portable engine. usage: npm run vsix [-- FILE]
import fs from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { copyPlugin } from "../src/cli/plugin/plugin-files.js";
import { VERSION } from "../src/support/version.js";
import { zipFolder } from "./zip-folder.js";

const manifest = JSON.parse(fs.readFileSync("vscode/manifest.json", "utf8")) as Record<string, string>;
const { name = "", publisher = "", description = "" } = manifest;

zipFolder(process.argv[2] ?? "ditagate.vsix", (folder) => {
  const extension = path.join(folder, "extension");
  copyPlugin(path.join(extension, "server"), false);
  buildSync({
    entryPoints: ["vscode/extension.ts"],
    outfile: path.join(extension, "extension.cjs"),
    bundle: true,
    platform: "node",
    external: ["vscode"],
  });
  fs.copyFileSync("vscode/README.md", path.join(extension, "README.md"));
  fs.copyFileSync("LICENSE", path.join(extension, "LICENSE"));
  fs.writeFileSync(
    path.join(extension, "package.json"),
    JSON.stringify({ ...manifest, version: VERSION }, null, 2),
  );
  fs.writeFileSync(
    path.join(folder, "extension.vsixmanifest"),
    `<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${name}" Version="${VERSION}" Publisher="${publisher}"/>
    <DisplayName>${name}</DisplayName><Description>${description}</Description>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json"/>
    <Asset Type="Microsoft.VisualStudio.Services.Content.Details" Path="extension/README.md"/>
  </Assets>
</PackageManifest>`,
  );
  fs.writeFileSync(
    path.join(folder, "[Content_Types].xml"),
    '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"><Default Extension="json" ContentType="application/json"/><Default Extension="md" ContentType="text/markdown"/><Default Extension="vsixmanifest" ContentType="text/xml"/></Types>',
  );
});
