// ESLint's rules for editors/tree-sitter/grammar.js, whose folder has no packages of its own.
import js from "@eslint/js";

export default [js.configs.recommended];
