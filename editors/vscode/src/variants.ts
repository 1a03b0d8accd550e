// The choice of a variant, in the status bar. The language server dims what that leaves out.

import * as path from "node:path";
import * as vscode from "vscode";
import type {LanguageClient} from "vscode-languageclient/node";
import {documents} from "./language";

interface Axis {
  name: string;
  values: string[];
  radix: number;
  stride: number;
}

interface Choice {
  program: string;
  variant: number;
  stage: number;
}

interface Variants {
  program: string;
  axes: Axis[];
  stages: {name: string}[];
  chosen: Choice | null;
}

/** A line of the menu. Choosing it gives the next choice, or nothing if the user turns back. */
interface Row extends vscode.QuickPickItem {
  change: () => Promise<Choice | undefined>;
}

const noVariant = -1;

function digitOf(axis: Axis, variant: number): number {
  return Math.floor(variant / axis.stride) % axis.radix;
}

async function pickIndex(title: string, labels: string[]): Promise<number | undefined> {
  const picked = await vscode.window.showQuickPick(labels.map((label, index) => ({label, index})), {title});
  return picked?.index;
}

function rowsOf({axes, stages}: Variants, choice: Choice): Row[] {
  const axisRows = axes.filter((axis) => axis.radix > 1).map((axis): Row => {
    const digit = digitOf(axis, choice.variant);
    const change = async (): Promise<Choice | undefined> => {
      const next = axis.radix === 2 ? 1 - digit : await pickIndex(axis.name, axis.values);
      return next === undefined ? undefined : {...choice, variant: choice.variant + (next - digit) * axis.stride};
    };
    return {label: axis.name, description: axis.values[digit], change};
  });
  const changeStage = async (): Promise<Choice | undefined> => {
    const stage = await pickIndex("Stage", stages.map((s, index) => s.name || String(index)));
    return stage === undefined ? undefined : {...choice, stage};
  };
  return [
    ...axisRows,
    {label: "Stage", description: stages[choice.stage]?.name, change: changeStage},
    {label: "All variants", description: "dim nothing", change: () => Promise.resolve({...choice, variant: noVariant})},
  ];
}

export class VariantChooser implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("hpsc.variant", vscode.StatusBarAlignment.Right, 100);

  constructor(private readonly client: () => LanguageClient | undefined) {
    this.item.command = "hpsc.chooseVariant";
    this.item.name = "hpsc variant";
  }

  dispose(): void {
    this.item.dispose();
  }

  /** Lists the programs that read the file in the active editor. */
  private async programs(): Promise<Variants[]> {
    const document = vscode.window.activeTextEditor?.document;
    const client = this.client();
    if (!client || !document || !vscode.languages.match(documents, document)) return [];
    return client.sendRequest("hpsc/variants", {textDocument: {uri: document.uri.toString()}});
  }

  async show(): Promise<void> {
    const programs = await this.programs();
    const own = programs.find((p) => p.chosen);
    this.item.text = "$(symbol-enum) All variants";
    if (own?.chosen) {
      const {variant, stage} = own.chosen;
      this.item.text = `$(symbol-enum) ${path.basename(own.program)}: variant ${variant}, ${own.stages[stage]?.name || `stage ${stage}`}`;
    }
    if (programs.length) this.item.show();
    else this.item.hide();
  }

  /** The menu comes back after each change, until the user closes it. */
  async choose(): Promise<void> {
    const programs = await this.programs();
    const index = programs.length > 1 ? await pickIndex("Program", programs.map((p) => vscode.workspace.asRelativePath(p.program))) : 0;
    const own = index === undefined ? undefined : programs[index];
    if (!own) return;
    let choice = own.chosen ?? {program: own.program, variant: 0, stage: 0};
    for (;;) {
      await this.client()?.sendRequest("hpsc/chooseVariant", choice);
      await this.show();
      if (choice.variant === noVariant) return;
      const row = await vscode.window.showQuickPick(rowsOf(own, choice), {title: `Variant ${choice.variant}`});
      if (!row) return;
      choice = (await row.change()) ?? choice;
    }
  }
}
