// Talks to the server, and finds it again after it has gone.

/**
 * A host carries the page's requests. A text editor that embeds the page gives its own, as hpscHost.
 * @typedef {{
 *   request: (path: string, body?: string) => Promise<Response>,
 *   listen: (onOpen: () => void, onNews: (news: News) => void, onClose: () => void) => void,
 * }} Host
 */

const token = new URLSearchParams(location.search).get("token") ?? "";
const serverHasGone = "The server has gone. Unsaved edits will be offered when it is back.";

/** While this is false, another program may have the port, so the token is not sent. */
let isServerKnown = true;
/** Ends the requests that are under way when the server goes, which the browser might try again. */
let requests = new AbortController();

/** @type {Host} */
const httpHost = {
  async request(path, body) {
    if (!isServerKnown) throw new Error(serverHasGone);
    const headers = {"Content-Type": "application/json", Authorization: `Bearer ${token}`};
    return fetch(path, {method: body ? "POST" : "GET", headers, body, signal: requests.signal}).catch(() => Promise.reject(new Error(serverHasGone)));
  },
  listen(onOpen, onNews, onClose) {
    const events = new EventSource(`/events?${new URLSearchParams({token})}`);
    events.onopen = onOpen;
    events.onmessage = (event) => onNews(JSON.parse(event.data));
    events.onerror = async () => {
      const pause = 500;
      events.close();
      isServerKnown = false;
      requests.abort();
      requests = new AbortController();
      onClose();
      while (!isServerKnown) {
        await new Promise((resolve) => setTimeout(resolve, pause));
        isServerKnown = await provesItself().catch(() => false);
      }
      this.listen(onOpen, onNews, onClose);
    };
  },
};

/** Asks the server to show that it has the token. Off loopback a browser cannot check that, and nothing there is secret. */
async function provesItself() {
  const challenge = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const proof = (await fetch(`/?challenge=${challenge}`)).headers.get("Hpsc-Proof");
  if (!proof || !isSecureContext) return Boolean(proof);
  const encoder = new TextEncoder();
  const key = await crypto.subtle.importKey("raw", encoder.encode(token), {name: "HMAC", hash: "SHA-256"}, false, ["verify"]);
  const signature = Uint8Array.from(proof.match(/../g) ?? [], (byte) => parseInt(byte, 16));
  return crypto.subtle.verify("HMAC", key, signature, encoder.encode(challenge));
}

const host = /** @type {{hpscHost?: Host}} */ (globalThis).hpscHost ?? httpHost;

/** The code of the error for a material that is no longer there. */
const codeGone = -32003;

/**
 * An error of the protocol is thrown with its code as the cause.
 * @template {keyof Methods} M
 * @param {M} method
 * @param {Methods[M][0]} params
 * @returns {Promise<Methods[M][1]>}
 */
async function call(method, params) {
  const response = await host.request("/rpc", JSON.stringify({jsonrpc: "2.0", id: 1, method, params}));
  if (!response.ok) throw new Error(await response.text());
  const reply = await response.json();
  if (reply.error) throw new Error(reply.error.message, {cause: reply.error.code});
  return reply.result;
}
