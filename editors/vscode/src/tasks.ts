// Offers a build, a watch and a check as tasks.

import * as vscode from "vscode";
import type {Project} from "./project";

interface Definition extends vscode.TaskDefinition {
  command: string;
  flags?: string[];
}

function taskOf(project: Project, definition: Definition): vscode.Task {
  const {command, flags = []} = definition;
  const isWatch = command === "watch";
  const execution = new vscode.ProcessExecution(project.program, [command, project.assets, ...project.flags, ...flags]);
  // A watcher does not print the start of a rebuild, so a problem matcher could not clear what has been mended.
  const task = new vscode.Task(definition, vscode.TaskScope.Workspace, command, "hpsc", execution, isWatch ? [] : "$hpsc");
  task.isBackground = isWatch;
  task.group = command === "check" ? vscode.TaskGroup.Test : vscode.TaskGroup.Build;
  return task;
}

export function provideTasks(currentProject: () => Project | undefined): vscode.Disposable {
  const trustedProject = (): Project | undefined => (vscode.workspace.isTrusted ? currentProject() : undefined);
  return vscode.tasks.registerTaskProvider("hpsc", {
    provideTasks() {
      const project = trustedProject();
      return project && ["build", "watch", "check"].map((command) => taskOf(project, {type: "hpsc", command}));
    },
    resolveTask(task) {
      const project = trustedProject();
      return project && taskOf(project, task.definition as Definition);
    },
  });
}
