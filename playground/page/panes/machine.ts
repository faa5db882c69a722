import { element, find, grouped, type Child } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import type { Engine } from "../engine/engine.ts";
import type { Call, Seek, Step } from "../engine/protocol.ts";
import { literal } from "../result.ts";
import { regionOf, type Pane } from "./pane.ts";

function register(letter: string, name: string, ...content: Child[]): HTMLElement {
  const heading = element("h2", {}, element("b", {}, letter), name);
  return element("section", { className: `register ${name}` }, heading, ...content);
}

function list(items: Child[][], leftOut: number, empty: string): HTMLElement {
  const remark = leftOut > 0 ? `… ${grouped(leftOut)} more` : items.length === 0 ? empty : "";
  const rest = remark ? [element("li", { className: "remark" }, remark)] : [];
  return element("ol", {}, ...items.map((item) => element("li", {}, ...item)), ...rest);
}

/** A frame with its hole marked. A □ in a type is no hole. */
function frame(text: string): Child[] {
  const parts = text.split(/(?<=^| )(□)(?= |$)/);
  return parts.map((part) => (part === "□" ? element("mark", {}, part) : part));
}

/** What the control is, unless its mark in the editor says it all. */
function remark({ outcome, returns, span, place }: Step): string {
  if (outcome) return "The run is over, and this is its value.";
  if (returns) return "a value, on its way to the continuation";
  if (!span) return place ?? "the call itself";
  return span.from === span.to ? "the compiler wrote this for the marked clause" : "";
}

function state(step: Step, count: number | null): Child[] {
  const figure = (name: string, value: string): HTMLElement =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value));
  const rules = step.rules.map(({ name, cost }) => `${name} +${grouped(cost)}`);
  const bindings = step.environment.map(([name, value]) => [element("b", {}, name), ` = ${value}`]);
  const control = step.outcome ? literal(step.outcome) : step.control;
  return [
    element(
      "dl",
      {},
      figure("state", grouped(step.number + 1) + (count === null ? "" : ` of ${grouped(count)}`)),
      figure("cost so far", grouped(step.cost)),
      figure("the next transition charges", rules.join(", ") || "nothing"),
    ),
    register("C", "control", list([[control]], 0, ""), element("p", {}, remark(step))),
    register("E", "environment", list(bindings, step.bindingsLeftOut, "empty")),
    register("K", "continuation", list(step.continuation.map(frame), step.framesLeftOut, "halt")),
  ];
}

/** The CEK machine, a step at a time. */
export class MachinePane implements Pane {
  readonly region = regionOf("machine");
  private readonly slider = find("#position", HTMLInputElement);
  private readonly onlyOwn = find("#own", HTMLInputElement);

  /** The call that `number` and `count` belong to, as JSON. */
  private known = "";
  private call: Call | null = null;
  private number = 0;
  private count: number | null = null;

  constructor(
    private readonly engine: Engine,
    private readonly editor: Editor,
  ) {
    const seek = (way: Seek): Seek | null => (this.onlyOwn.checked ? way : null);
    const moves: Record<string, () => Promise<void>> = {
      "#first": () => this.go(0),
      "#back": () => this.go(Math.max(this.number - 1, 0), seek("backward")),
      "#step": () => this.go(this.number + 1, seek("forward")),
      "#last": () => this.go(this.count ?? Number.MAX_SAFE_INTEGER),
    };
    for (const [button, move] of Object.entries(moves)) {
      find(button, HTMLButtonElement).addEventListener("click", () => void move());
    }
    this.slider.addEventListener("input", () => void this.go(this.slider.valueAsNumber));
  }

  async show(call: Call): Promise<void> {
    const known = JSON.stringify(call);
    if (known !== this.known) [this.known, this.number, this.count] = [known, 0, null];
    this.call = call;
    await this.go(this.number);
  }

  leave(): void {
    this.call = null;
    this.editor.showControl(null);
  }

  /** Shows a step, and then counts the run's steps, which may take much longer. */
  private async go(number: number, seek: Seek | null = null): Promise<void> {
    const { call } = this;
    if (!call) return;
    this.number = number;
    const asked = this.engine.ask("step", { call, number, seek });
    const step = await this.region.show("Running to that step…", asked, (found) =>
      state(found, this.count),
    );
    if (!step) return;
    this.number = step.number;
    this.editor.showControl(step.span);
    this.moveSlider();
    if (this.count !== null) return;
    const counted = await this.engine.ask("count", { call });
    if (!counted || "failure" in counted) return;
    this.count = counted.reply;
    this.region.put(...state(step, this.count));
    this.moveSlider();
  }

  private moveSlider(): void {
    this.slider.disabled = this.count === null;
    this.slider.max = String((this.count ?? 1) - 1);
    this.slider.value = String(this.number);
  }
}
