import { element, find } from "./dom.ts";
import { argumentKey, oracleKey, shapeKey, type Draft } from "./draft.ts";
import type { Call, Checked, Definition, Parameter } from "./engine/protocol.ts";

/** Enough to sort a few hundred numbers. */
const FUEL = "100,000,000,000";

/** What a field holds until the user fills it in. */
function suggestion({ arity, shape, example }: Omit<Parameter, "name">): string {
  if (arity === 0) return example ?? "0b1011";
  if (shape === "bool") return arity === 1 ? "is_zero" : "leq";
  return arity === 1 ? "succ" : "add";
}

/** The fields that say what to run: the entry, its arguments, its oracles and the options. */
export class CallForm {
  private readonly entry = find("#entry", HTMLSelectElement);
  private readonly shape = find("#shape", HTMLSelectElement);
  private readonly fuel = find("#fuel", HTMLInputElement);
  private readonly inputs = find("#arguments", HTMLElement);

  private filled = new Map<string, string>();
  private checked: Checked | null = null;
  private arguments: HTMLInputElement[] = [];
  private oracles: [name: string, HTMLInputElement][] = [];

  constructor(private readonly onChange: () => void) {
    for (const field of [this.entry, this.shape, this.fuel]) this.watch(field);
    this.entry.addEventListener("input", () => {
      this.show(this.checked);
    });
  }

  get fields(): Draft["fields"] {
    return [...this.filled];
  }

  /** The shape by which the user wants the value shown. */
  get chosenShape(): string | null {
    return this.shape.value || null;
  }

  load(fields: Draft["fields"]): void {
    this.filled = new Map(fields);
    this.fuel.value = this.filled.get("fuel") ?? FUEL;
    this.show(null);
  }

  /** Lays out the fields for a program. */
  show(checked: Checked | null): void {
    this.checked = checked;
    const definitions = checked?.definitions ?? [];
    const functions = definitions.filter(({ isOracle }) => !isOracle);
    const named = (wanted?: string | null): Definition | undefined =>
      functions.find(({ name }) => name === wanted);
    const entry = named(this.filled.get("entry")) ?? named(checked?.entry);
    this.entry.replaceChildren(
      ...functions.map((one) => element("option", { selected: one === entry }, one.name)),
    );

    this.showShape(shapeKey(this.entry.value));

    const focused = document.activeElement?.getAttribute("name");
    this.inputs.replaceChildren();
    this.arguments = (entry?.parameters ?? []).map((parameter, index) => {
      const kind = parameter.arity > 0 ? "a function" : (parameter.shape ?? "word");
      const label = `${parameter.name ?? `argument ${index + 1}`} : ${kind}`;
      return this.addInput(argumentKey(entry?.name ?? "", index), label, suggestion(parameter));
    });
    const oracles = definitions.filter(({ isOracle }) => isOracle);
    this.oracles = oracles.map(({ name, parameters }) => {
      const usual = suggestion({ arity: parameters.length, shape: null, example: null });
      return [name, this.addInput(oracleKey(name), `oracle ${name} answers as`, usual)];
    });
    [...this.inputs.querySelectorAll("input")].find(({ name }) => name === focused)?.focus();
  }

  /** There is none if the program defines nothing. */
  call(source: string): Call | null {
    if (!this.entry.value) return null;
    return {
      source,
      entry: this.entry.value,
      arguments: this.arguments.map(({ value }) => value.trim()),
      oracles: Object.fromEntries(this.oracles.map(([name, { value }]) => [name, value.trim()])),
      fuel: this.fuel.value.replace(/[,_\s]/g, ""),
    };
  }

  private addInput(key: string, label: string, usual: string): HTMLInputElement {
    const value = this.filled.get(key) ?? usual;
    const input = element("input", { name: key, value, spellcheck: false, autocapitalize: "off" });
    this.watch(input);
    this.inputs.append(element("label", {}, element("span", {}, label), input));
    return input;
  }

  private showShape(key: string): void {
    const value = this.filled.get(key) ?? "";
    if (![...this.shape.options].some((option) => option.value === value)) {
      this.shape.append(element("option", { value }, value));
    }
    Object.assign(this.shape, { name: key, value });
  }

  /** What the user gives a field is kept under its name. */
  private watch(field: HTMLInputElement | HTMLSelectElement): void {
    field.addEventListener("input", () => {
      this.filled.set(field.name, field.value);
      this.onChange();
    });
  }
}
