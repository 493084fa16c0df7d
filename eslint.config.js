import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: ["error", "smart"],
      "max-lines": ["error", 400],
      "no-var": "error",
      "prefer-const": "error",
      // tsc knows the browser's globals, and reports undefined names.
      "no-undef": "off",
    },
  },
];
