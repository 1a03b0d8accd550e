// Runs the language server.

import * as vscode from "vscode";
import {LanguageClient} from "vscode-languageclient/node";
import type {Project} from "./project";

export const documents = [{scheme: "file", language: "hpsc"}, {scheme: "file", pattern: "**/*.{hps,hpsi,mat}"}];

export async function startLanguageServer(project: Project, changes: vscode.FileSystemWatcher, output: vscode.OutputChannel): Promise<LanguageClient> {
  const server = {command: project.program, args: ["lsp", project.assets, ...project.flags]};
  const client = new LanguageClient("hpsc", "hpsc", server, {
    documentSelector: documents,
    outputChannel: output,
    synchronize: {fileEvents: changes},
    middleware: {
      // In JSON, VS Code itself offers the schema's words.
      async provideCompletionItem(document, position, context, token, next) {
        const items = await next(document, position, context, token);
        if (document.languageId === "hpsc" || !Array.isArray(items)) return items;
        return items.filter((item) => item.kind !== vscode.CompletionItemKind.Keyword);
      },
    },
  });
  await client.start();
  return client;
}

/** bgfx's headers end in .sh, as shell scripts do, so only their text tells them apart. */
export function claimHeader(document: vscode.TextDocument): void {
  if (document.languageId !== "shellscript" || !document.fileName.endsWith(".sh")) return;
  const text = document.getText();
  const looksLikeShader = /^\s*(#(ifndef|define|include|pragma)\s|(uniform|struct|void|float|vec[234])\s)/m.test(text);
  if (looksLikeShader && !text.startsWith("#!")) void vscode.languages.setTextDocumentLanguage(document, "hpsc");
}
