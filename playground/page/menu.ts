import { element, find } from "./dom.ts";
import { kept, type Draft } from "./draft.ts";

export interface Example extends Draft {
  group: string;
  name: string;
}

/** The build fills this in from `examples/`. The page opens on the first. */
declare const EXAMPLES: [Example, ...Example[]];

/** The examples, and the way back to the user's own program. */
export class Menu {
  private readonly select = find("#examples", HTMLSelectElement);
  private readonly other = element("option", { hidden: true }, "Examples…");
  private readonly own = element("option", {}, "Your program");
  private readonly examples = new Map<HTMLOptionElement, Example>(
    EXAMPLES.map((example) => [element("option", {}, example.name), example]),
  );

  readonly first: Draft = EXAMPLES[0];

  constructor(onChoice: (draft: Draft) => void) {
    const groups = Map.groupBy(this.examples, ([, { group }]) => group);
    this.select.append(this.other, this.own);
    for (const [label, members] of groups) {
      this.select.append(element("optgroup", { label }, ...members.map(([option]) => option)));
    }
    this.select.addEventListener("change", () => {
      const chosen = [...this.examples].find(([option]) => option.selected);
      onChoice(chosen?.[1] ?? kept("edited") ?? this.first);
    });
  }

  /** Names the program that has this text. */
  show(source: string): void {
    const [example] = [...this.examples].find(([, one]) => one.source === source) ?? [];
    const own = kept("edited");
    this.own.disabled = own === null;
    (example ?? (own?.source === source ? this.own : this.other)).selected = true;
  }
}
