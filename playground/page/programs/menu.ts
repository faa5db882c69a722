import { element, find } from "../dom.ts";
import { EXAMPLES } from "./examples.ts";
import type { Place, Program } from "./shelf.ts";

/** Characters of a program's title. */
const LONGEST = 32;

const WHEN = new Intl.DateTimeFormat(undefined, {
  day: "numeric",
  month: "short",
  hour: "numeric",
  minute: "2-digit",
});

/** Its definitions' names, or else how it starts, and when it last changed. */
function title({ source, changed }: Program): string {
  const names = Array.from(source.matchAll(/^(?:fun|val) +([^\s(:=]+)/gm), ([, name]) => name);
  const text = names.join(", ") || source.trim().replace(/\s+/g, " ") || "empty";
  return `${text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text} · ${WHEN.format(changed)}`;
}

function option(place: Place | null, text: string): HTMLOptionElement {
  return element("option", { value: JSON.stringify(place), hidden: place === null }, text);
}

/** The user's programs and the examples. */
export class Menu {
  private readonly select = find("#programs", HTMLSelectElement);
  private readonly remove = find("#remove", HTMLButtonElement);
  private readonly own = element("optgroup", { label: "Your programs" });

  constructor(onChoice: (place: Place) => void, onRemove: () => void) {
    this.select.append(option(null, "A link"), option({ blank: true }, "New program"), this.own);
    for (const [label, members] of Map.groupBy(EXAMPLES, ({ group }) => group)) {
      const options = members.map(({ name }) => option({ example: name }, name));
      this.select.append(element("optgroup", { label }, ...options));
    }
    this.select.addEventListener("change", () => {
      onChoice(JSON.parse(this.select.value) as Place);
    });
    this.remove.addEventListener("click", onRemove);
  }

  show(programs: Program[], place: Place | null): void {
    this.own.replaceChildren(...programs.map((one) => option({ program: one.id }, title(one))));
    this.own.hidden = programs.length === 0;
    this.select.value = JSON.stringify(place);
    this.remove.hidden = !(place && "program" in place);
  }
}
