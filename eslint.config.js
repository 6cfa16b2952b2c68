import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", ".venv/", "fuzz/"] },
  js.configs.recommended,
  { files: ["tests/**", "benches/**"], languageOptions: { globals: globals.node } },
  { files: ["proxy/**", "tests/interop/connect*"], languageOptions: { globals: globals.browser } },
];
