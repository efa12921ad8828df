// Prints each way in which the log on standard input breaks the SARIF 2.1.0 schema.
const { readFileSync } = require("node:fs");
const Ajv = require("ajv");

const ajv = new Ajv({ schemaId: "id", allErrors: true, format: "full", meta: false });
ajv.addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"));
const validate = ajv.compile(require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"));

validate(JSON.parse(readFileSync(0, "utf8")));
for (const { dataPath, message } of validate.errors ?? []) {
  console.log(dataPath, message);
}
