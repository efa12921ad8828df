import * as vscode from "vscode";

/** The webview's page. It holds nothing of the user's, and may load only our script and style. */
export function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const nonce = crypto.randomUUID();
  const asset = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src 'nonce-${nonce}'`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Scribble</title>
    <link rel="stylesheet" nonce="${nonce}" href="${asset("style.css")}">
  </head>
  <body>
    <script nonce="${nonce}" src="${asset("main.js")}"></script>
  </body>
</html>`;
}
