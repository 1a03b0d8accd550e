// Finds the hpsc program and the project's input folder.

import {execFile} from "node:child_process";
import * as path from "node:path";
import {promisify} from "node:util";
import * as vscode from "vscode";

export interface Project {
  program: string;
  assets: string;
  flags: string[];
}

const howToGetIt =
  "Unpack the archive of a release, or run \"go install ./cmd/hpsc\" in a checkout. Then put it in PATH, or name it in the setting hpsc.path.";

/** Returns nothing if there is no folder to work in, or after telling the user that hpsc is missing. */
export async function findProject(): Promise<Project | undefined> {
  const document = vscode.window.activeTextEditor?.document;
  const root = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? (document && path.dirname(document.fileName));
  if (!root) return undefined;
  const settings = vscode.workspace.getConfiguration("hpsc");
  const program = programPath(settings.get("path", "hpsc"), root);
  try {
    await promisify(execFile)(program, ["-version"]);
  } catch {
    void offerSettings(`The program ${program} was not found, or does not run. ${howToGetIt}`);
    return undefined;
  }
  const assets = settings.get("assets", "") || (await folderOfProjectFile());
  return {program, assets: path.resolve(root, assets), flags: settings.get("flags", [])};
}

/** A relative path leads into the workspace, so it counts only if that is trusted. */
function programPath(setting: string, root: string): string {
  const isRelative = !path.isAbsolute(setting) && path.basename(setting) !== setting;
  if (!isRelative) return setting;
  return vscode.workspace.isTrusted ? path.resolve(root, setting) : "hpsc";
}

/** Returns the folder of the hpsc.json that is nearest to the top, or "". */
async function folderOfProjectFile(): Promise<string> {
  const files = await vscode.workspace.findFiles("**/hpsc.json", "**/node_modules/**");
  const [nearest] = files.map((file) => path.dirname(file.fsPath)).sort((a, b) => a.length - b.length);
  return nearest ?? "";
}

async function offerSettings(message: string): Promise<void> {
  if (await vscode.window.showErrorMessage(message, "Open the Setting")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "hpsc.path");
  }
}
