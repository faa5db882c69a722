/** A run's value, its cost, and the bound at the sizes of its arguments. */

import { element, grouped, message, type Child } from "./dom.ts";
import type { Digits, Outcome } from "./engine/protocol.ts";

/** Characters of a value that are shown. More would make the page crawl. */
const LONGEST = 20_000;

function figure(name: string, ...value: Child[]): HTMLElement {
  return element("div", { className: name }, element("dt", {}, name), element("dd", {}, ...value));
}

function share(cost: Digits, bound: Digits): HTMLElement {
  const percent = Number((100n * BigInt(cost)) / BigInt(bound));
  const bar = element("span");
  bar.style.width = `${percent}%`;
  const meter = element("span", { className: "meter" }, bar);
  return element("dd", { className: "share" }, meter, `${percent || "under 1"}% used`);
}

export function shortened(value: string): string {
  const more = value.length - LONGEST;
  return more > 0 ? `${value.slice(0, LONGEST)}… (${grouped(more)} more characters)` : value;
}

export function result({ value, shape, cost, bound, warnings }: Outcome): Child[] {
  const figures = element(
    "dl",
    {},
    figure("value", shortened(value)),
    figure("cost", grouped(cost)),
  );
  if (shape) figures.querySelector("dt")?.append(`, as ${shape}`);
  if (bound !== null) {
    figures.appendChild(figure("bound", grouped(bound))).append(share(cost, bound));
  }
  return [figures, ...warnings.map((warning) => message("warning", warning))];
}
