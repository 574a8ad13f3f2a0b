import { readPackageJson } from "./paths.js";

export const VERSION: string = (readPackageJson("package.json") as { version: string }).version;
