/** Making elements. A string always becomes text, and never markup. */

import type { Digits } from "./engine/protocol.ts";

export type Child = Node | string;

export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<Omit<HTMLElementTagNameMap[K], "innerHTML" | "outerHTML">> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** An element of `index.html`. */
export function find<T extends Element>(selector: string, kind: new () => T): T {
  const found = document.querySelector(selector);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${kind.name} at ${selector}`);
}

/** A sentence in which `quoted code` is set as code. */
export function prose(text: string): Child[] {
  return text.split(/`([^`]*)`/).map((part, at) => (at % 2 ? element("code", {}, part) : part));
}

export function message(
  kind: "failure" | "warning" | "hint" | "working",
  text: string,
): HTMLElement {
  return element(
    "p",
    { className: `message ${kind}` },
    ...(kind === "hint" ? prose(text) : [text]),
  );
}

export function grouped(number: Digits | number): string {
  return BigInt(number).toLocaleString("en");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}
