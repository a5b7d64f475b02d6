import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/vendor/", ".venv/"] },
  {
    files: ["app/passplan/web/static/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: "error",
      "max-lines": ["error", 400],
      "no-console": "error",
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
      "no-unused-vars": ["error", { ignoreRestSiblings: true }],
      // A missing import of one of these would silently be the window's.
      "no-restricted-globals": ["error", "close", "event", "length", "name", "open", "status", "stop", "top"],
    },
  },
];
