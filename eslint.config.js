import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, Plotly: "readonly" } },
    // The browser has globals of these names, which would hide a missing import.
    rules: { "no-restricted-globals": ["error", "frames", "name", "status", "length", "open", "close", "find"] },
  },
];
