import "./frameHost";
import "../../vscode/src/webview/main";
