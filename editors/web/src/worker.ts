// The server in a web worker. The first message is its code, and the others are those of LSP.
import { serve } from "../../vscode/src/wasm/module";

// Clients ignore a notification whose name starts with `$/`, unless they know it.
const idle = (handled: number): void => {
  postMessage({ jsonrpc: "2.0", method: "$/idle", params: { handled } });
};

// Only an error that is thrown outside a promise reaches the worker's owner.
const fail = (error: unknown): void => {
  setTimeout(() => {
    throw error;
  });
};

onmessage = ({ data: code }: MessageEvent<BufferSource>) => {
  const deliver = serve(code, postMessage, idle, fail);
  onmessage = ({ data }) => {
    deliver(data);
  };
};
