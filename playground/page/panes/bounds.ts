import { element, message, prose, type Child } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import type { Engine } from "../engine/engine.ts";
import type { Bound, Definition } from "../engine/protocol.ts";
import type { Text } from "../programs/draft.ts";
import { MOMENT } from "../region.ts";
import { regionOf, type Pane } from "./pane.ts";

function row(name: string, text: Child): Child[] {
  return [element("dt", {}, name), element("dd", {}, text)];
}

/** A bound's text has a heading, a line for each inequality, and then what its variables mean. */
function lines(text: string): [name: string, rest: string][] {
  return text
    .trimEnd()
    .split("\n")
    .slice(1)
    .map((line) => {
      const [, name = "", rest = line.trim()] = /^ *(\S+) +([≤=] .*)/.exec(line) ?? [];
      return [name, rest];
    });
}

/** A formula that `atrc bound` leaves out for its length is folded away. */
function rowsOfBound({ summary, text, full = text }: Bound): Child[] {
  if (summary === null) return row("bound", text);
  const printed = new Set(lines(text).map(([, rest]) => rest));
  return lines(full).flatMap(([name, rest]) => {
    if (!name) return [element("dd", { className: "meaning" }, ...prose(rest))];
    if (printed.has(rest)) return row(name, rest);
    return row(name, element("details", {}, element("summary", {}, "a long formula"), rest));
  });
}

function card({ name, type, shape, standIn }: Definition, bound?: Bound): HTMLElement {
  const badge = standIn ? "oracle" : bound?.summary;
  return element(
    "article",
    {},
    element(
      "h2",
      {},
      name,
      ...(badge ? [element("span", { className: "badge" }, ...prose(badge))] : []),
    ),
    element(
      "dl",
      {},
      ...(shape === null ? [] : row("shape", shape)),
      ...row("type", type),
      ...(bound ? rowsOfBound(bound) : []),
    ),
  );
}

/** Each definition's shape, type and bound. The orders also stand in the editor. */
export class BoundsPane implements Pane {
  readonly region = regionOf("bounds");
  /** Tries again for bounds that were stopped. */
  private retry: (() => Promise<void>) | null = null;

  constructor(
    private readonly engine: Engine,
    private readonly editor: Editor,
  ) {}

  async show(): Promise<void> {
    await this.retry?.();
  }

  /** The types are shown at once, as the bounds may take longer. */
  async showProgram(text: Text, definitions: Definition[]): Promise<void> {
    const cards = (bounds: Map<string, Bound>): Child[] =>
      definitions.length > 0
        ? definitions.map((one) => card(one, bounds.get(one.name)))
        : [message("hint", "Write a `fun` or a `val`, and its type and bound appear here.")];
    this.retry = null;
    this.region.wait("Finding the bounds…");
    const typesAlone = window.setTimeout(() => {
      this.region.put(message("working", "Finding the bounds…"), ...cards(new Map()));
    }, MOMENT);
    const answer = await this.engine.ask("bounds", text);
    clearTimeout(typesAlone);
    if (!answer) return;
    if ("failure" in answer) this.retry = () => this.showProgram(text, definitions);
    const bounds = new Map("reply" in answer ? answer.reply.map((one) => [one.name, one]) : []);
    const failure = "failure" in answer ? [message("failure", answer.failure)] : [];
    this.region.put(...failure, ...cards(bounds));
    this.editor.showRemarks(
      definitions.flatMap(({ name, offset }) => {
        const summary = bounds.get(name)?.summary;
        return offset !== null && summary ? [[offset, summary] as [number, string]] : [];
      }),
    );
  }
}
