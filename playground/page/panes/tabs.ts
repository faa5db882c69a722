import { find } from "../dom.ts";

/** The row of tabs. The arrow keys move along it. */
export class Tabs {
  private readonly tabs = [...find("#tabs", HTMLElement).querySelectorAll("button")];

  /** The id of the pane that is in sight. */
  current = "";

  constructor(onChange: () => void) {
    const choose = (index: number): void => {
      this.select(index).focus();
      onChange();
    };
    for (const [index, tab] of this.tabs.entries()) {
      const moves: Record<string, number> = {
        ArrowLeft: index - 1,
        ArrowRight: index + 1,
        Home: 0,
        End: -1,
      };
      tab.addEventListener("click", () => {
        choose(index);
      });
      tab.addEventListener("keydown", (event) => {
        const next = moves[event.key];
        if (next === undefined) return;
        event.preventDefault();
        choose(next);
      });
    }
    this.select(0);
  }

  private select(index: number): HTMLElement {
    const chosen = this.tabs.at(index % this.tabs.length);
    for (const tab of this.tabs) {
      const pane = find(`#${tab.getAttribute("aria-controls") ?? ""}`, HTMLElement);
      tab.ariaSelected = String(tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      pane.hidden = tab !== chosen;
      if (tab === chosen) this.current = pane.id;
    }
    return find(`#tab-${this.current}`, HTMLElement);
  }
}
