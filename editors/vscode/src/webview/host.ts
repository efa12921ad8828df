import type { FromWebview } from "../panel/messages";

declare function acquireVsCodeApi(): { postMessage(message: FromWebview): void };

const api = acquireVsCodeApi();

export function tell(message: FromWebview): void {
  api.postMessage(message);
}
