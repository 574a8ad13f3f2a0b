import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist"] },
  { linterOptions: { noInlineConfig: true } },
  js.configs.recommended,
  { files: ["test/**/*.ts"], extends: [tseslint.configs.strict] },
  {
    files: ["src/**/*.ts", "scripts/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-non-null-assertion": "error",
      "@typescript-eslint/no-unnecessary-condition": ["error", { allowConstantLoopConditions: true }],
      "@typescript-eslint/switch-exhaustiveness-check": "error",
    },
  },
  // Data flows one way: config, xml, harvest, resolve, rules, report. Only xml/ knows libxmljs2.
  ...["support", "config", "xml", "harvest", "resolve", "rules", "report"].map((stage, index, stages) => ({
    files: [`src/${stage}/**/*.ts`],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          paths: stage === "xml" ? [] : ["libxmljs2"],
          patterns: [...stages.slice(index + 1), "external", "edit", "run", "cli"].map(
            (later) => `../${later}/*`,
          ),
        },
      ],
    },
  })),
);
