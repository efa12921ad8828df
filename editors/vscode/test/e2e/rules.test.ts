import { button, drawn, heading, openFromLens } from "./harness/panel";
import { useVsCode } from "./harness/session";

const order = `global protocol Order(reliable role Shop, role Shipper, reliable role Bank) {
  rule ship leads to shipped or refund;

  ship() from Shop to Shipper;
  choice at Shipper {
    shipped() from Shipper to Shop;
  } or {
    crash from Shipper to Shop;
  }
  if shipped {
    keep() from Shop to Bank;
  } else {
    refund() from Shop to Bank;
  }
}
`;

const scenario = useVsCode("rules", { files: { "order.scr": order } });

scenario("a rule has a sign while it holds, and a run once it is broken", async (code) => {
  await openFromLens(code, "order.scr", "Diagram");
  await code.shows(/or refund;\s*✓ holds/);
  await drawn(code, "if shipped").waitFor();
  await drawn(code, "else").waitFor();
  await code.screenshot("rule-holds");

  await code.replaceText(order.replace("if shipped", "if not shipped"));
  await code.seesErrors();
  await code.shows(/or refund;\n/);
  await code.webview.locator("svg .error").waitFor();
  await code.screenshot("rule-broken");
  await button(code, "Show what goes wrong").click();
  await heading(code, "What goes wrong").waitFor();
  await code.webview.locator(".bad-run", { hasText: "Shipper crashes" }).waitFor();
  await code.screenshot("rule-bad-run");
});
