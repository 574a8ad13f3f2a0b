import {
  type CancellationToken,
  type Connection,
  createConnection,
  ErrorCodes,
  LSPErrorCodes,
  Message,
  ResponseError,
  type ResponseMessage,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver/node.js";

const REFUSALS = {
  new: { code: ErrorCodes.ServerNotInitialized, message: "The server is not initialized." },
  running: { code: ErrorCodes.InvalidRequest, message: "The server is initialized already." },
  "shut down": { code: ErrorCodes.InvalidRequest, message: "The server has shut down." },
};

/** A connection over standard input and output, on which nothing is served before `initialize` or after `shutdown`. */
export function connect(): Connection {
  const writer = new StreamMessageWriter(process.stdout);
  let state: keyof typeof REFUSALS = "new";
  const isDue = (method: string): boolean =>
    method === "exit" || state === (method === "initialize" ? "new" : "running");
  const handleMessage = (message: Message, next: (message: Message) => void): void => {
    if (!Message.isRequest(message) && !Message.isNotification(message)) return next(message);
    if (isDue(message.method)) {
      if (message.method === "initialize") state = "running";
      if (message.method === "shutdown") state = "shut down";
      next(message);
    } else if (Message.isRequest(message)) {
      const refusal: ResponseMessage = { jsonrpc: "2.0", id: message.id, error: REFUSALS[state] };
      void writer.write(refusal);
    }
  };
  for (const event of ["close", "end"])
    process.stdin.on(event, () => process.exit(state === "shut down" ? 0 : 1));
  return createConnection(new StreamMessageReader(process.stdin), writer, {
    messageStrategy: { handleMessage },
  });
}

export function cancellation(): ResponseError {
  return new ResponseError(LSPErrorCodes.RequestCancelled, "It was cancelled.");
}

/** Waits, unless the editor cancels the request first. */
export function unlessCancelled(token: CancellationToken, waiting: Promise<void>): Promise<void> {
  if (token.isCancellationRequested) return Promise.reject(cancellation());
  return new Promise((resolve, reject) => {
    token.onCancellationRequested(() => reject(cancellation()));
    waiting.then(resolve, reject);
  });
}
