// Reads `{schema, documents}` from standard input, and prints whether each document is valid.
const { readFileSync } = require("node:fs");
const Ajv = require("ajv");

// JSON Schema asks for Unicode patterns, which Ajv 6 lacks.
const ajv = new Ajv({ strictKeywords: true }).removeKeyword("pattern").addKeyword("pattern", {
  type: "string",
  validate: (pattern, text) => new RegExp(pattern, "u").test(text),
});

const { schema, documents } = JSON.parse(readFileSync(0, "utf8"));
const validate = ajv.compile(schema);
console.log(JSON.stringify(documents.map((document) => validate(document))));
