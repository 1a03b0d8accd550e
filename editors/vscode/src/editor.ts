// Shows hpsc's page beside the code. The page's requests go through the extension, so it also works in a remote window.

import {type ChildProcess, spawn} from "node:child_process";
import {randomUUID} from "node:crypto";
import {once} from "node:events";
import {get, type IncomingMessage} from "node:http";
import {createInterface} from "node:readline";
import type {Readable} from "node:stream";
import * as vscode from "vscode";
import type {Project} from "./project";

/** What the page asks for. With no path, it is ready for the server's notifications. */
interface PageRequest {
  id: number;
  path?: string;
  body?: string;
}

export class MaterialEditor implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;

  constructor(private readonly extension: vscode.Uri, private readonly output: vscode.OutputChannel) {}

  dispose(): void {
    this.panel?.dispose();
  }

  async open(project: Project): Promise<void> {
    if (this.panel) return this.panel.reveal();
    const options = {enableScripts: true, retainContextWhenHidden: true};
    const panel = vscode.window.createWebviewPanel("hpsc", "Materials", {viewColumn: vscode.ViewColumn.Beside, preserveFocus: true}, options);
    const server = spawn(project.program, ["serve", project.assets, ...project.flags, "-http", "127.0.0.1:0"]);
    this.panel = panel;
    // The server has kept any unsaved edits, and the next one offers them.
    panel.onDidDispose(() => {
      this.panel = undefined;
      server.kill();
    });
    try {
      const address = await this.addressOf(server);
      panel.webview.onDidReceiveMessage((request: PageRequest) => this.forward(request, address, panel.webview));
      const page = await (await fetch(address)).text();
      panel.webview.html = await this.embed(page);
    } catch (error) {
      panel.dispose();
      throw error;
    }
  }

  /** Waits for the URL that the server prints. */
  private addressOf(server: ChildProcess & {stdout: Readable; stderr: Readable}): Promise<URL> {
    let complaint = "";
    server.stderr.on("data", (data: Buffer) => {
      complaint = data.toString();
      this.output.append(complaint);
    });
    return new Promise((resolve, reject) => {
      createInterface(server.stdout).once("line", (line) => resolve(new URL(line)));
      server.once("error", reject);
      server.once("close", () => reject(new Error(`hpsc serve has ended. ${complaint}`)));
    });
  }

  /** Gives the page its host, and a policy that allows only its own script and style. */
  private async embed(page: string): Promise<string> {
    const host = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(this.extension, "dist", "host.js"));
    const nonce = randomUUID();
    const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'; img-src data:`;
    return page
      .replace("<head>", () => `<head><meta http-equiv="Content-Security-Policy" content="${policy}">`)
      .replace("<style>", () => `<style nonce="${nonce}">body { padding: 0; }`)
      .replace("<script>", () => `<script nonce="${nonce}">${Buffer.from(host).toString()}</script><script nonce="${nonce}">`);
  }

  /** Only the server's own two paths are forwarded, so the token goes nowhere else. */
  private async forward({id, path, body}: PageRequest, address: URL, webview: vscode.Webview): Promise<void> {
    const headers = {Authorization: `Bearer ${address.searchParams.get("token")}`};
    try {
      if (path === undefined) return await this.relayNews(address, webview);
      if (path !== "/rpc" && !path.startsWith("/texture?")) throw new Error(`the page cannot ask for ${path}`);
      const response = await fetch(address.origin + path, {method: body ? "POST" : "GET", headers, body});
      await webview.postMessage({kind: "answer", id, status: response.status, body: await response.arrayBuffer()});
    } catch (error) {
      if (this.panel?.webview !== webview) return;
      await webview.postMessage(path === undefined ? {kind: "close"} : {kind: "answer", id, status: 502, body: String(error)});
    }
  }

  /** This does not use fetch, which ends a stream that has been quiet for five minutes. */
  private async relayNews(address: URL, webview: vscode.Webview): Promise<void> {
    const prefix = "data: ";
    const [events] = (await once(get(`${address.origin}/events${address.search}`), "response")) as [IncomingMessage];
    void webview.postMessage({kind: "open"});
    for await (const line of createInterface(events)) {
      if (line.startsWith(prefix)) await webview.postMessage({kind: "news", news: line.slice(prefix.length)});
    }
    await webview.postMessage({kind: "close"});
  }
}
