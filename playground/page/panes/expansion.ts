import type { EditorView } from "@codemirror/view";

import { listing } from "../editor/editor.ts";
import type { Engine } from "../engine/engine.ts";
import type { Call } from "../engine/protocol.ts";
import { regionOf, type Pane } from "./pane.ts";

/** What `atrc expand` prints. */
export class ExpansionPane implements Pane {
  readonly region = regionOf("expansion");
  private view: EditorView | undefined;

  constructor(private readonly engine: Engine) {}

  async show({ source }: Call): Promise<void> {
    await this.region.show(this.engine.ask("expand", { source }), (text) => {
      this.view?.destroy();
      this.view = listing(text.trimEnd(), "Expansion");
      return [this.view.dom];
    });
  }
}
