import { DitagateError, orUndefined } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import type { XmlEngine } from "./engine.js";
import { loadNativeEngine } from "./libxmljs.js";
import { loadWasmEngine } from "./wasm.js";

export type EngineName = "libxmljs2" | "libxml2-wasm";

const NAMES = new Map<string, EngineName>([
  ["libxmljs2", "libxmljs2"],
  ["native", "libxmljs2"],
  ["libxml2-wasm", "libxml2-wasm"],
  ["wasm", "libxml2-wasm"],
]);

const firstThatLoads = lazy((): EngineName => (orUndefined(loadNativeEngine) ? "libxmljs2" : "libxml2-wasm"));

/** The engine that `DITAGATE_ENGINE` names. This loads no engine, which saves the main process that time. */
export function namedEngine(): EngineName | undefined {
  const { DITAGATE_ENGINE: given } = process.env;
  const name = given ? NAMES.get(given) : undefined;
  if (given && !name)
    throw new DitagateError(`DITAGATE_ENGINE is "${given}". It must be libxmljs2 or libxml2-wasm.`);
  return name;
}

/** The named one, or else libxmljs2 wherever it loads. */
export function chosenEngine(): EngineName {
  return namedEngine() ?? firstThatLoads();
}

export async function loadEngine(name = chosenEngine()): Promise<XmlEngine> {
  return name === "libxmljs2" ? loadNativeEngine() : loadWasmEngine();
}
