/** A run's value, its steps and its cost, each with its bound at the sizes of the arguments. */

import { element, grouped, message, prose, type Child } from "./dom.ts";
import type { Editor } from "./editor/editor.ts";
import type { Digits, Outcome, Raised, Returned } from "./engine/protocol.ts";

/** Characters of a value that are shown. More would make the page crawl. */
const LONGEST = 20_000;

/** Digits of a bound that are written out. */
const LONGEST_BOUND = 12;

function figure(name: string, ...value: Child[]): HTMLElement {
  return element("div", { className: name }, element("dt", {}, name), element("dd", {}, ...value));
}

/** A long one is rounded up, so it is still a bound. */
function shortBound(bound: Digits): Child[] {
  if (bound.length <= LONGEST_BOUND) return [grouped(bound)];
  const unit = 10n ** BigInt(bound.length - 2);
  const leading = Number((BigInt(bound) + unit - 1n) / unit) / 10;
  return [`${leading} × 10`, element("sup", {}, String(bound.length - 1))];
}

function measure(name: string, amount: Digits, bound: Digits | null): HTMLElement {
  const shown = figure(name, grouped(amount));
  if (bound === null) return shown;
  const percent = bound === amount ? 100 : Number((100n * BigInt(amount)) / BigInt(bound));
  const bar = element("span");
  bar.style.width = `${percent}%`;
  const share = [`${percent || "under 1"}% of the bound `, ...shortBound(bound)];
  const meter = element("span", { className: "meter" }, bar);
  shown.append(element("dd", { className: "share", title: grouped(bound) }, meter, ...share));
  return shown;
}

function shortened(value: string): string {
  const more = value.length - LONGEST;
  return more > 0 ? `${value.slice(0, LONGEST)}… (${grouped(more)} more characters)` : value;
}

/** What the run came to. */
export function literal(outcome: Outcome): string {
  return shortened("value" in outcome ? outcome.value : `raise ${outcome.exception}`);
}

function returned(outcome: Returned): Child[] {
  const { shape, steps, stepBound, cost, bound, caveat, warnings } = outcome;
  const figures = element(
    "dl",
    {},
    figure("value", literal(outcome)),
    ...(steps === null ? [] : [measure("steps", steps, stepBound)]),
    measure("cost", cost, bound),
  );
  if (shape) figures.querySelector("dt")?.append(`, as ${shape}`);
  return [
    figures,
    ...(caveat === null ? [] : [element("p", { className: "caveat" }, ...prose(caveat))]),
    ...warnings.map((warning) => message("warning", warning)),
  ];
}

function raised({ exception, place, offset, cost }: Raised, editor: Editor): Child[] {
  const where = element("dd", { className: "share" }, `raised at ${place}`);
  if (offset !== null) {
    const button = element("button", { type: "button" }, ...where.childNodes);
    button.addEventListener("click", () => {
      editor.select({ from: offset, to: offset });
    });
    where.append(button);
  }
  const uncaught = figure("uncaught exception", shortened(exception));
  uncaught.append(where);
  return [element("dl", {}, uncaught, measure("cost", cost, null))];
}

export function result(outcome: Outcome, editor: Editor): Child[] {
  return "value" in outcome ? returned(outcome) : raised(outcome, editor);
}
