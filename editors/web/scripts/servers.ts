// The native server and the WebAssembly one behind one interface, for tests and the benchmark.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import {
  StreamMessageReader,
  StreamMessageWriter,
  type Diagnostic,
  type Message,
} from "vscode-languageserver-protocol/node";
import { instantiate } from "../../vscode/src/wasm/module";

export const repository = path.resolve(__dirname, "../../..");
export const dist = path.resolve(__dirname, "../dist");

const uri = "file:///playground/protocol.scr";

interface Incoming {
  id?: number;
  method?: string;
  params?: { version?: number; diagnostics?: Diagnostic[] };
}

type Send = (message: Message) => void;

export interface Checker {
  /** Replaces the text of the one document, and gives its diagnostics. */
  check(text: string): Promise<Diagnostic[]>;
  stop(): void;
}

/** The program that MPST_SERVER names. */
export function native(): Promise<Checker> {
  const program = process.env.MPST_SERVER;
  if (!program) throw new Error("Set MPST_SERVER to a native mpst-lsp, to compare with.");
  const server = spawn(program, { stdio: ["pipe", "pipe", "inherit"] });
  const connect = (take: (message: unknown) => void): Promise<Send> => {
    new StreamMessageReader(server.stdout).listen(take);
    const writer = new StreamMessageWriter(server.stdin);
    return Promise.resolve((message) => void writer.write(message));
  };
  return start(connect, () => server.kill());
}

/** The module that the last build has left in dist/. */
export function webAssembly(): Promise<Checker> {
  const connect = async (take: (message: unknown) => void): Promise<Send> => {
    const deliver = await instantiate(readFileSync(path.join(dist, "mpst-lsp.wasm")), take);
    return (message) => {
      deliver([message]);
    };
  };
  return start(connect, () => undefined);
}

async function start(
  connect: (take: (message: unknown) => void) => Promise<Send>,
  stop: () => void,
): Promise<Checker> {
  let listener: (message: Incoming) => void = () => undefined;
  const send = await connect((message) => {
    listener(message as Incoming);
  });
  const tell = (call: object): void => {
    send({ jsonrpc: "2.0", ...call });
  };
  const exchange = (call: object, isAnswer: (message: Incoming) => boolean): Promise<Incoming> =>
    new Promise((resolve) => {
      listener = (message) => {
        if (isAnswer(message)) resolve(message);
      };
      tell(call);
    });
  const publishDiagnostics = { versionSupport: true, relatedInformation: true };
  const capabilities = { textDocument: { publishDiagnostics } };
  await exchange({ id: 1, method: "initialize", params: { capabilities } }, ({ id }) => id === 1);
  tell({ method: "initialized", params: {} });
  let version = 0;
  tell({
    method: "textDocument/didOpen",
    params: { textDocument: { uri, languageId: "scribble", version, text: "" } },
  });
  const check = async (text: string): Promise<Diagnostic[]> => {
    const params = { textDocument: { uri, version: ++version }, contentChanges: [{ text }] };
    const answer = await exchange(
      { method: "textDocument/didChange", params },
      (it) => it.params?.version === version,
    );
    return answer.params?.diagnostics ?? [];
  };
  return { check, stop };
}
