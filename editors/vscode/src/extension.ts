// Ties the parts together.

import * as vscode from "vscode";
import type {LanguageClient} from "vscode-languageclient/node";
import {MaterialEditor} from "./editor";
import {claimHeader, startLanguageServer} from "./language";
import {findProject, type Project} from "./project";
import {provideTasks} from "./tasks";
import {VariantChooser} from "./variants";

let project: Project | undefined;
let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const output = vscode.window.createOutputChannel("hpsc");
  const changes = vscode.workspace.createFileSystemWatcher("**/*.{sc,sh,def,hps,hpsi,mat,scn}");
  const projectFile = vscode.workspace.createFileSystemWatcher("**/hpsc.json");
  const chooser = new VariantChooser(() => client);
  const editor = new MaterialEditor(context.extensionUri, output);

  // Restarts take turns, so that two servers never run at once.
  let restarting = Promise.resolve();
  const restart = (): Promise<void> => {
    restarting = restarting.then(async () => {
      await deactivate();
      project = await findProject();
      client = project && (await startLanguageServer(project, changes, output));
      await chooser.show();
    }).catch((error: unknown) => output.appendLine(String(error)));
    return restarting;
  };

  const openEditor = async (): Promise<void> => {
    if (!vscode.workspace.isTrusted) {
      void vscode.window.showWarningMessage("The material editor builds the project, so it needs a workspace that you trust.");
      return;
    }
    const found = project ?? (await findProject());
    if (found) await editor.open(found);
  };

  context.subscriptions.push(
    output, changes, projectFile, chooser, editor,
    provideTasks(() => project),
    vscode.commands.registerCommand("hpsc.openEditor", openEditor),
    vscode.commands.registerCommand("hpsc.chooseVariant", () => chooser.choose()),
    vscode.commands.registerCommand("hpsc.restart", restart),
    vscode.window.onDidChangeActiveTextEditor(() => chooser.show()),
    vscode.workspace.onDidOpenTextDocument(claimHeader),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("hpsc") && restart()),
    projectFile.onDidCreate(restart), projectFile.onDidChange(restart), projectFile.onDidDelete(restart),
  );
  vscode.workspace.textDocuments.forEach(claimHeader);
  await restart();
}

export async function deactivate(): Promise<void> {
  const last = client;
  client = undefined;
  if (last?.needsStop()) await last.stop();
}
