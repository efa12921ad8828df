import { useVsCode } from "./harness/session";

const diagram = (label: string): string =>
  ["```mermaid", "sequenceDiagram", `Shop->>Bank: ${label}`, "```", ""].join("\n");

const scenario = useVsCode("importDiagram", {
  files: { "design.md": diagram("charge") + diagram("refund"), "notes.md": "No diagram here.\n" },
});

const command = "Scribble: Import Mermaid Sequence Diagram";

scenario("imports every diagram of the document, and checks the protocols", async (code) => {
  await code.openWithoutLens("design.md");
  await code.run(command);
  await code.shows(/charge\(\) from Shop to Bank;[^]*refund\(\) from Shop to Bank;/);
  await code.seesErrors();
});

scenario("imports only the selection", async (code) => {
  await code.openWithoutLens("design.md");
  await code.page.keyboard.press("Control+Home");
  for (let line = 0; line < 4; line++) await code.page.keyboard.press("Shift+ArrowDown");
  await code.run(command);
  await code.shows(/charge\(\) from Shop to Bank;\n\}\s*$/);
});

scenario("says so when there is no diagram", async (code) => {
  await code.openWithoutLens("notes.md");
  await code.run(command);
  await code.notification("no Mermaid sequence diagram").waitFor();
});
