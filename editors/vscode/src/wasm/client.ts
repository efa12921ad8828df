import {
  AbstractMessageReader,
  AbstractMessageWriter,
  BaseLanguageClient,
  type DataCallback,
  type Disposable,
  type LanguageClientOptions,
  type Message,
  type MessageTransports,
} from "vscode-languageclient";
import { Mirror } from "./mirror";
import { serve } from "./module";
import { FileUris } from "./uris";

/** A client of the server that is compiled to WebAssembly, which runs in the extension host. */
export class WasmClient extends BaseLanguageClient {
  private mirror?: Mirror;

  constructor(
    private readonly code: BufferSource,
    options: LanguageClientOptions,
  ) {
    super("scribble", "Scribble", options);
  }

  override async stop(timeout?: number): Promise<void> {
    this.mirror?.dispose();
    await super.stop(timeout);
  }

  protected async createMessageTransports(): Promise<MessageTransports> {
    this.outputChannel.appendLine(
      "Starting the WebAssembly server, which sees only the workspace and the folders of open files",
    );
    const [reader, uris] = [new Reader(), new FileUris()];
    const deliver = serve(
      this.code,
      (message) => reader.take?.(uris.fromServer(message) as Message),
      () => undefined,
      (error) => {
        this.outputChannel.appendLine(`The WebAssembly server has failed: ${String(error)}`);
        reader.close();
      },
    );
    const send = (message: object): void => {
      deliver(uris.toServer(message));
    };
    this.mirror?.dispose();
    this.mirror = new Mirror((method, params) => {
      send({ jsonrpc: "2.0", method, params });
    });
    await this.mirror.update();
    return { reader, writer: new Writer(send) };
  }
}

class Reader extends AbstractMessageReader {
  take?: DataCallback;

  listen(take: DataCallback): Disposable {
    this.take = take;
    return { dispose: () => (this.take = undefined) };
  }

  /** The client then starts another server. */
  close(): void {
    this.fireClose();
  }
}

class Writer extends AbstractMessageWriter {
  constructor(private readonly send: (message: Message) => void) {
    super();
  }

  write(message: Message): Promise<void> {
    this.send(message);
    return Promise.resolve();
  }

  end(): void {
    this.dispose();
  }
}
