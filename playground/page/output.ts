import type { CallForm } from "./call-form.ts";
import { find, message } from "./dom.ts";
import type { Editor } from "./editor/editor.ts";
import { Engine } from "./engine/engine.ts";
import type { Call } from "./engine/protocol.ts";
import { BoundsPane } from "./panes/bounds.ts";
import { ExpansionPane } from "./panes/expansion.ts";
import { MachinePane } from "./panes/machine.ts";
import type { Pane } from "./panes/pane.ts";
import { FlamePane, PlotPane } from "./panes/pictures.ts";
import { Tabs } from "./panes/tabs.ts";
import { showProblems } from "./problems.ts";
import { Region } from "./region.ts";
import { result } from "./result.ts";

/**
 * All that follows from the editor's text and the form's call. Checking, running and the pane in
 * sight each have an engine, so that none waits for another.
 */
export class Output {
  private readonly section = find("#output", HTMLElement);
  private readonly stopButton = find("#stop", HTMLButtonElement);
  private readonly result = new Region(find("#result", HTMLElement));
  private readonly engines: Record<"checker" | "runner" | "viewer", Engine>;
  private readonly bounds: BoundsPane;
  private readonly panes: Map<string, Pane>;
  private readonly tabs: Tabs;

  /** The editor's text, if it has been checked and accepted. */
  private accepted: string | null = null;

  constructor(
    module: WebAssembly.Module,
    private readonly editor: Editor,
    private readonly form: CallForm,
  ) {
    const engine = (): Engine =>
      new Engine(module, () => {
        this.stopButton.disabled = !Object.values(this.engines).some(({ isBusy }) => isBusy);
      });
    const view = (): void => {
      this.view();
    };
    const { checker, viewer } = (this.engines = {
      checker: engine(),
      runner: engine(),
      viewer: engine(),
    });
    this.bounds = new BoundsPane(checker, editor);
    this.panes = new Map<string, Pane>([
      ["bounds", this.bounds],
      ["expansion", new ExpansionPane(viewer)],
      ["plot", new PlotPane(viewer, view)],
      ["flame", new FlamePane(viewer)],
      ["machine", new MachinePane(viewer, editor)],
    ]);
    this.tabs = new Tabs(view);
    this.stopButton.addEventListener("click", () => {
      for (const one of Object.values(this.engines)) one.stop();
      find("#run", HTMLElement).focus();
    });
  }

  /** The text has changed, so no answer about it is wanted. What is shown stays for now. */
  outdate(): void {
    this.accepted = null;
    for (const engine of Object.values(this.engines)) engine.drop();
    for (const pane of this.panes.values()) pane.leave?.();
  }

  /** Takes away what is shown, as it is about another program. */
  clear(): void {
    this.outdate();
    this.say("");
    this.bounds.region.put();
  }

  /** Checks the text if it has changed, and runs the call. */
  async refresh(): Promise<void> {
    if (this.accepted === null) await this.check();
    if (this.accepted === null) return;
    const call = this.call();
    if (!call) {
      this.say("There is nothing to run.");
      return;
    }
    this.view();
    const shape = this.form.chosenShape;
    const asked = this.engines.runner.ask("run", { call, shape });
    await this.result.show(asked, result);
  }

  private async check(): Promise<void> {
    const source = this.editor.text;
    const answer = await this.engines.checker.ask("check", { source });
    if (!answer) return;
    showProblems(answer, this.editor);
    const checked = "reply" in answer && answer.reply.accepted ? answer.reply : null;
    this.section.classList.toggle("outdated", !checked);
    if (!checked) {
      this.editor.showRemarks([]);
      this.result.put(message("hint", "A program runs once the compiler accepts it."));
      return;
    }
    this.accepted = source;
    this.form.show(checked);
    void this.bounds.showProgram(source, checked.definitions);
  }

  private view(): void {
    this.engines.viewer.drop();
    for (const pane of this.panes.values()) pane.leave?.();
    const call = this.call();
    if (call) void this.panes.get(this.tabs.current)?.show?.(call);
  }

  private call(): Call | null {
    return this.accepted === null ? null : this.form.call(this.accepted);
  }

  /** Puts a hint in place of all that comes from a call. */
  private say(hint: string): void {
    this.result.put(message("hint", hint));
    for (const pane of this.panes.values()) if (pane !== this.bounds) pane.region.put();
  }
}
