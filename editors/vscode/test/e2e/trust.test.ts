import { useVsCode } from "./harness/session";
import { unsafe } from "./protocols";

const scenario = useVsCode("trust", {
  trusted: false,
  files: {
    "pay.scr": unsafe,
    ".vscode/settings.json": JSON.stringify({ "scribble.server.path": "tools/missing" }),
  },
});

scenario("an untrusted workspace gets the bundled server, whatever it asks for", async (code) => {
  await code.page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
  await code.open("pay.scr");
  await code.seesErrors();
});
