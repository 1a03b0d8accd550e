// Runs inside the page, and carries its requests to the extension. The page's connection.js says what a host is.

declare function acquireVsCodeApi(): {postMessage(message: unknown): void};

type Message = {kind: "answer"; id: number; status: number; body: ArrayBuffer | string} | {kind: "news"; news: string} | {kind: "open" | "close"};

const extension = acquireVsCodeApi();
const waiting = new Map<number, (response: Response) => void>();
let lastID = 0;

function onMessage(handle: (message: Message) => void): void {
  addEventListener("message", (event: MessageEvent<Message>) => handle(event.data));
}

function request(path: string, body?: string): Promise<Response> {
  const id = ++lastID;
  extension.postMessage({id, path, body});
  return new Promise((resolve) => waiting.set(id, resolve));
}

function listen(onOpen: () => void, onNews: (news: unknown) => void, onClose: () => void): void {
  onMessage((message) => {
    if (message.kind === "open") onOpen();
    if (message.kind === "news") onNews(JSON.parse(message.news));
    if (message.kind === "close") onClose();
  });
  extension.postMessage({id: 0});
}

onMessage((message) => {
  if (message.kind !== "answer") return;
  waiting.get(message.id)?.(new Response(message.body, {status: message.status}));
  waiting.delete(message.id);
});

Object.assign(globalThis, {hpscHost: {request, listen}});
