import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["server.mjs", "browse.mjs"], languageOptions: { globals: globals.nodeBuiltin } },
  { files: ["page.mjs"], languageOptions: { globals: globals.browser } },
  // It hands functions to the page to run.
  { files: ["browse.mjs"], languageOptions: { globals: { window: "readonly" } } },
];
