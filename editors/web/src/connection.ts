import type { Transport } from "@codemirror/lsp-client";

/** A worker that has work, and finishes none of it for so long, is taken to hang. */
const patienceMs = 15_000;

interface Message {
  id?: number;
  method?: string;
  params?: { handled?: number };
}

/** One run of the server, in a worker. */
export class Connection implements Transport {
  private readonly worker = new Worker("worker.js");
  private readonly handlers = new Set<(message: string) => void>();
  /** The method of each request that is open, by its id. */
  private readonly unanswered = new Map<number | undefined, string>();
  private unhandled = 0;
  private hasFailed = false;
  private watchdog?: ReturnType<typeof setTimeout>;

  /** `failed` is told what became of the server, after which this connection is of no more use. */
  constructor(
    code: ArrayBuffer,
    private readonly failed: (how: string) => void,
  ) {
    this.worker.postMessage(code);
    this.worker.onerror = (event) => {
      event.preventDefault();
      this.fail("has crashed");
    };
    this.worker.onmessage = ({ data }: MessageEvent<Message>) => {
      if (data.method === "$/idle") this.settle(data.params?.handled ?? 0);
      else this.pass(data);
    };
  }

  send(message: string): void {
    if (this.hasFailed) return;
    if (this.unhandled++ === 0) this.settle(0);
    const parsed = JSON.parse(message) as Message;
    if (parsed.method !== undefined && parsed.id !== undefined)
      this.unanswered.set(parsed.id, parsed.method);
    if (parsed.method === "textDocument/didClose") this.dropEdits();
    this.worker.postMessage(parsed);
  }

  subscribe(handler: (message: string) => void): void {
    this.handlers.add(handler);
  }

  unsubscribe(handler: (message: string) => void): void {
    this.handlers.delete(handler);
  }

  /** The next document has the same editor, which would apply a late answer to it. */
  private dropEdits(): void {
    for (const [id, method] of this.unanswered) {
      if (/\/(formatting|rename)$/.test(method)) this.pass({ id, result: null });
    }
  }

  private pass(message: Message & { result?: null; error?: object }): void {
    if (message.method === undefined && !this.unanswered.delete(message.id)) return;
    for (const handler of this.handlers) handler(JSON.stringify(message));
  }

  private settle(handled: number): void {
    this.unhandled -= handled;
    clearTimeout(this.watchdog);
    if (this.unhandled === 0) return;
    this.watchdog = setTimeout(() => {
      this.fail("has stopped answering");
    }, patienceMs);
  }

  private fail(how: string): void {
    clearTimeout(this.watchdog);
    // A worker may have thrown several times before it is stopped.
    if (this.hasFailed) return;
    this.hasFailed = true;
    this.worker.terminate();
    const error = { code: -32603, message: `The checker ${how}.` };
    for (const id of this.unanswered.keys()) this.pass({ id, error });
    this.failed(how);
  }
}
