import type { CallForm } from "./call-form.ts";
import { find, message } from "./dom.ts";
import type { Editor } from "./editor/editor.ts";
import { Engine } from "./engine/engine.ts";
import type { Call, Mention } from "./engine/protocol.ts";
import { BoundsPane } from "./panes/bounds.ts";
import { ExpansionPane } from "./panes/expansion.ts";
import { MachinePane } from "./panes/machine.ts";
import type { Pane } from "./panes/pane.ts";
import { FlamePane, PlotPane } from "./panes/pictures.ts";
import { Tabs } from "./panes/tabs.ts";
import { clearProblems, showProblems } from "./problems.ts";
import type { Text } from "./programs/draft.ts";
import { Region } from "./region.ts";
import { result } from "./result.ts";

const NOTHING = "There is nothing to run. Write a `fun` or a `val`.";
const NOT_SHOWN = "This is shown once the compiler accepts the program.";

/**
 * All that follows from the editor's text and the form's call. Checking, running and the pane in
 * sight each have an engine, so that none waits for another.
 */
export class Output {
  private readonly section = find("#output", HTMLElement);
  private readonly stopButton = find("#stop", HTMLButtonElement);
  private readonly result = new Region(find("#result", HTMLElement));
  private readonly engines: Record<"checker" | "runner" | "viewer", Engine>;
  /** For the types of names, which are no work that the user started or would stop. */
  private readonly indexer: Engine;
  private indexed: Promise<Mention[]> | null = null;
  private readonly bounds: BoundsPane;
  private readonly panes: Map<string, Pane>;
  private readonly tabs: Tabs;

  /** The editor's text, if it has been checked and accepted. */
  private accepted: Text | null = null;

  constructor(
    module: WebAssembly.Module,
    private readonly editor: Editor,
    private readonly form: CallForm,
    private readonly onAccepted: () => void,
  ) {
    const engine = (): Engine =>
      new Engine(module, () => {
        this.stopButton.disabled = !Object.values(this.engines).some(({ isBusy }) => isBusy);
      });
    const { checker, viewer } = (this.engines = {
      checker: engine(),
      runner: engine(),
      viewer: engine(),
    });
    this.indexer = new Engine(module, () => undefined);
    this.bounds = new BoundsPane(checker, editor);
    this.panes = new Map<string, Pane>([
      ["bounds", this.bounds],
      ["expansion", new ExpansionPane(viewer)],
      ["plot", new PlotPane(viewer, form)],
      ["flame", new FlamePane(viewer, form)],
      ["machine", new MachinePane(viewer, editor)],
    ]);
    this.tabs = new Tabs(() => {
      // It may hold the picture of an earlier text or call.
      if (this.accepted !== null && this.pane !== this.bounds) this.pane?.region.put();
      this.view();
    });
    this.stopButton.addEventListener("click", () => {
      for (const one of Object.values(this.engines)) one.stop();
      find("#run", HTMLElement).focus();
    });
  }

  /** The text has changed, so no answer about it is wanted. What is in sight stays for now. */
  outdate(): void {
    this.accepted = this.indexed = null;
    for (const engine of [this.indexer, ...Object.values(this.engines)]) engine.drop();
    for (const pane of this.panes.values()) {
      pane.leave?.();
      if (pane !== this.pane) pane.region.put();
    }
  }

  /** Takes away what is shown, as it is about another program. */
  clear(): void {
    this.outdate();
    clearProblems();
    for (const region of this.regions()) region.put();
  }

  /** Checks the text if it has changed, and runs the call. */
  async refresh(): Promise<void> {
    if (this.accepted === null) await this.check();
    if (this.accepted === null) return;
    this.view();
    const call = this.call();
    if (!call) {
      this.result.put(message("hint", NOTHING));
      return;
    }
    const asked = this.engines.runner.ask("run", { call });
    await this.result.show("Running…", asked, (outcome) => result(outcome, this.editor));
  }

  /** The names in the editor's text, which need not be accepted. */
  mentions(): Promise<Mention[]> {
    return (this.indexed ??= this.indexer
      .ask("mentions", this.editor.program)
      .then((answer) => (answer && "reply" in answer ? answer.reply : [])));
  }

  private get pane(): Pane | undefined {
    return this.panes.get(this.tabs.current);
  }

  private regions(): Region[] {
    return [this.result, ...Array.from(this.panes.values(), ({ region }) => region)];
  }

  private async check(): Promise<void> {
    const text = this.editor.program;
    for (const region of this.regions()) region.wait("Checking…");
    const earlier = this.form.fields.untyped;
    const answer = await this.engines.checker.ask("check", { ...text, earlier });
    if (!answer) return;
    showProblems(answer, this.editor);
    const checked = "reply" in answer && answer.reply.accepted ? answer.reply : null;
    this.section.classList.toggle("outdated", !checked);
    if (!checked) {
      this.editor.blankRemarks();
      for (const region of this.regions()) region.put(message("hint", NOT_SHOWN));
      this.result.put(message("hint", "A program runs once the compiler accepts it."));
      return;
    }
    this.accepted = text;
    this.form.follow(checked);
    this.onAccepted();
    void this.bounds.showProgram(text, checked.definitions);
  }

  private view(): void {
    this.engines.viewer.drop();
    for (const pane of this.panes.values()) pane.leave?.();
    if (this.accepted === null) return;
    const call = this.call();
    if (call) void this.pane?.show?.(call);
    else if (this.pane !== this.bounds) this.pane?.region.put(message("hint", NOTHING));
  }

  private call(): Call | null {
    return this.accepted === null ? null : this.form.call(this.accepted);
  }
}
