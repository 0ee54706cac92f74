import js from "@eslint/js";
import globals from "globals";

const asMarkup = "Users' text must stay text: build elements with dom.js.";

export default [
  { ignores: ["artifacts/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML", "srcdoc"].map((property) => ({ property, message: asMarkup })),
        { object: "document", property: "write", message: asMarkup },
      ],
    },
  },
];
