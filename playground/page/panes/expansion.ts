import type { EditorView } from "@codemirror/view";

import { find } from "../dom.ts";
import { listing } from "../editor/editor.ts";
import type { Engine } from "../engine/engine.ts";
import type { Call } from "../engine/protocol.ts";
import { regionOf, type Pane } from "./pane.ts";

/** What `atrc expand` prints. */
export class ExpansionPane implements Pane {
  readonly region = regionOf("expansion");
  private readonly copy = find("#copy", HTMLButtonElement);
  private view: EditorView | undefined;
  private text = "";

  constructor(private readonly engine: Engine) {
    this.copy.addEventListener("click", () => void this.copyText());
  }

  async show({ language, source }: Call): Promise<void> {
    await this.region.show(
      "Expanding…",
      this.engine.ask("expand", { language, source }),
      (text) => {
        this.view?.destroy();
        this.view = listing(text.trimEnd(), "Expansion");
        this.text = text;
        this.copy.disabled = false;
        return [this.view.dom];
      },
    );
  }

  leave(): void {
    this.copy.disabled = true;
    this.copy.textContent = "Copy";
  }

  /** The listing holds only the lines in sight, so selecting it would not do. */
  private async copyText(): Promise<void> {
    try {
      await navigator.clipboard.writeText(this.text);
      this.copy.textContent = "Copied";
    } catch {
      this.copy.textContent = "The browser forbids copying";
    }
  }
}
