import { element, find } from "./dom.ts";
import type { Call, Checked, Definition, Metric, Series } from "./engine/protocol.ts";
import { Fields, slots } from "./fields.ts";
import {
  ENTRY,
  FUEL,
  METRIC,
  SERIES,
  shapeKey,
  type Language,
  type Text,
} from "./programs/draft.ts";

/** Enough to sort a few hundred numbers. */
const USUAL_FUEL = "100,000,000,000";

function labels({ name, parameters, standIn }: Definition): string[] {
  if (standIn) return [`oracle ${name} answers as`];
  return parameters.map(({ name, arity, shape, type }, index) => {
    const kind = arity > 0 ? "a function" : (type ?? shape ?? "word");
    return `${name ?? `argument ${index + 1}`} : ${kind}`;
  });
}

/** Leaves the cursor of a field alone, unless its text must change. */
function setField(field: HTMLInputElement | HTMLSelectElement, key: string, text: string): void {
  field.name = key;
  if (field.value !== text) field.value = text;
}

/** The fields that say what to run: the entry, its arguments, its oracles and the options. */
export class CallForm {
  private readonly entry = find("#entry", HTMLSelectElement);
  private readonly shape = find("#shape", HTMLSelectElement);
  private readonly fuel = find("#fuel", HTMLInputElement);
  private readonly series = find("#series", HTMLSelectElement);
  private readonly metrics = ["#plot", "#flame"].map((pane) =>
    find(`${pane} .metric select`, HTMLSelectElement),
  );
  private readonly summary = find("#options summary span", HTMLElement);
  private readonly inputs = find("#arguments", HTMLElement);

  /** They are laid out once, and then only renamed and filled, so that none is lost in use. */
  private readonly rows: { label: HTMLElement; input: HTMLInputElement }[] = [];
  private checked: Checked | null = null;
  private language: Language = "atr";

  fields = new Fields([]);

  constructor(private readonly onChange: () => void) {
    this.fuel.placeholder = USUAL_FUEL;
    for (const field of [this.entry, this.shape, this.fuel, this.series, ...this.metrics])
      this.watch(field);
  }

  load(fields: Fields, language: Language): void {
    [this.fields, this.language, this.checked] = [fields, language, null];
    this.show();
  }

  /** The program's text has been accepted. */
  follow(checked: Checked): void {
    this.checked = checked;
    this.fields.follow(checked.definitions);
    this.show();
  }

  /** There is none if the program defines nothing. */
  call(text: Text): Call | null {
    const entry = this.chosenEntry();
    if (!entry) return null;
    const texts = (definition: Definition): string[] =>
      slots(definition).map(([key]) => this.fields.get(key)?.trim() ?? "");
    return {
      ...text,
      entry: entry.name,
      arguments: texts(entry),
      oracles: Object.fromEntries(this.oracles().map((one) => [one.name, texts(one).join("")])),
      fuel: (this.fuel.value.trim() || USUAL_FUEL).replace(/[,_\s]/g, ""),
      shape: this.shape.value || null,
    };
  }

  /** What the pictures show. Only ML has steps. */
  get metric(): Metric {
    return this.language === "sml" && this.fields.get(METRIC) === "steps" ? "steps" : "cost";
  }

  /** What the plot is made on. Inputs that are no lists have no order to choose. */
  offerSeries(hasOrder: boolean): Series {
    const ordered = find("#series [value=ordered]", HTMLOptionElement);
    ordered.hidden = ordered.disabled = !hasOrder;
    const offered = [...this.series.options].filter(({ disabled }) => !disabled);
    const chosen = offered.find(({ value }) => value === this.fields.get(SERIES));
    this.series.value = chosen?.value ?? "random";
    return this.series.value as Series;
  }

  show(): void {
    const entry = this.chosenEntry();
    const names = this.functions().map(({ name }) => name);
    if (names.join() !== Array.from(this.entry.options, ({ value }) => value).join()) {
      this.entry.replaceChildren(...names.map((name) => element("option", {}, name)));
    }
    setField(this.entry, ENTRY, entry?.name ?? "");
    this.showArguments(entry ? [entry, ...this.oracles()] : []);
    for (const select of this.metrics) setField(select, METRIC, this.metric);
    this.shape.disabled = !entry;
    this.showOptions(shapeKey(entry?.name ?? ""));
  }

  private showArguments(definitions: Definition[]): void {
    const [all, texts] = [definitions.flatMap(slots), definitions.flatMap(labels)];
    for (const { label } of this.rows.splice(all.length)) label.parentElement?.remove();
    for (const [index, [key, suggestion]] of all.entries()) {
      const { label, input } = (this.rows[index] ??= this.addRow());
      label.textContent = texts[index] ?? "";
      setField(input, key, this.fields.fill(key, suggestion));
    }
  }

  /** The summary names each option that is set, so none is hidden while they are folded away. */
  private showOptions(key: string): void {
    // ML's values are shown by their types.
    const shape = this.language === "atr" ? (this.fields.get(key) ?? "") : "";
    const fuel = this.fields.get(FUEL) ?? "";
    if (![...this.shape.options].some(({ value }) => value === shape)) {
      this.shape.append(element("option", { value: shape }, shape));
    }
    setField(this.shape, key, shape);
    setField(this.fuel, FUEL, fuel);
    const set = [shape && `value shown as ${shape}`, fuel.trim() && `fuel ${fuel}`];
    this.summary.textContent = set.filter(Boolean).join(", ");
  }

  private addRow(): (typeof this.rows)[number] {
    const label = element("span");
    const input = element("input", { spellcheck: false, autocapitalize: "off" });
    this.watch(input);
    this.inputs.append(element("label", {}, label, input));
    return { label, input };
  }

  private functions(): Definition[] {
    return this.checked?.definitions.filter(({ standIn }) => !standIn) ?? [];
  }

  private oracles(): Definition[] {
    return this.checked?.definitions.filter(({ standIn }) => standIn) ?? [];
  }

  private chosenEntry(): Definition | undefined {
    const named = (wanted?: string | null): Definition | undefined =>
      this.functions().find(({ name }) => name === wanted);
    return named(this.fields.get(ENTRY)) ?? named(this.checked?.entry);
  }

  /** What the user gives a field is kept under its name. */
  private watch(field: HTMLInputElement | HTMLSelectElement): void {
    field.addEventListener("input", () => {
      this.fields.type(field.name, field.value);
      this.show();
      this.onChange();
    });
  }
}
