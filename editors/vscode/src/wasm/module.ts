// Drives the server that is compiled to WebAssembly. server/src/lsp/wasm.rs is the other side.

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  run(): void;
}

/** Handles messages, and returns when the server has nothing left to do. It throws if that dies. */
export type Deliver = (messages: unknown[]) => void;

/** Starts a server, which passes each of its messages to `take`. */
export async function instantiate(
  code: BufferSource,
  take: (message: unknown) => void,
): Promise<Deliver> {
  // An address above 2 GiB comes as a negative number.
  const bytes = (address: number, length: number): Uint8Array =>
    new Uint8Array(server.memory.buffer, address >>> 0, length);
  const send = (address: number, length: number): void => {
    take(JSON.parse(new TextDecoder().decode(bytes(address, length))));
  };
  const { instance } = await WebAssembly.instantiate(code, { host: { send } });
  const server = instance.exports as unknown as Exports;
  return (messages) => {
    for (const message of messages) {
      const json = new TextEncoder().encode(JSON.stringify(message));
      bytes(server.reserve(json.length), json.length).set(json);
    }
    server.run();
  };
}

/**
 * Serves the messages that are given to the result. Those that come while the server loads or works
 * are handled together, so a burst of edits starts one analysis. `idle` gets their number.
 */
export function serve(
  code: BufferSource,
  send: (message: unknown) => void,
  idle: (handled: number) => void,
  fail: (error: unknown) => void,
): (message: unknown) => void {
  const server = instantiate(code, send);
  const waiting: unknown[] = [];
  const handle = (deliver: Deliver): void => {
    const batch = waiting.splice(0);
    deliver(batch);
    idle(batch.length);
  };
  return (message) => {
    if (waiting.push(message) === 1) setTimeout(() => void server.then(handle).catch(fail));
  };
}
