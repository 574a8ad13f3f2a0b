// Writes org.ditagate.zip, for "dita install". usage: npm run plugin [-- FILE]
import path from "node:path";
import { copyPlugin, PLUGIN_ID } from "../src/cli/plugin/plugin-files.js";
import { zipFolder } from "./zip-folder.js";

zipFolder(process.argv[2] ?? `${PLUGIN_ID}.zip`, (folder) => copyPlugin(path.join(folder, PLUGIN_ID), false));
