/** The clause around a place in the text. The compiler keeps only a place for a term that it writes. */

import { ensureSyntaxTree } from "@codemirror/language";
import type { EditorState } from "@codemirror/state";

import type { Span } from "../engine/protocol.ts";

/** Milliseconds for reading the text. */
const PATIENCE = 100;

const OPENING = new Set(["(", "[", "let", "letrec"]);
const CLOSING = new Set([")", "]", "end"]);
const DECLARING = new Set(["fun", "val", "oracle"]);

interface Token extends Span {
  text: string;
}

/** The brackets, bars and words outside comments, with anything else a character at a time. */
function tokens(state: EditorState): Token[] {
  const tree = ensureSyntaxTree(state, state.doc.length, PATIENCE);
  const found = state.doc.toString().matchAll(/[\p{L}\p{N}_']+|\S/gu);
  const all = Array.from(found, ({ 0: text, index }) => ({
    text,
    from: index,
    to: index + text.length,
  }));
  return all.filter(({ from }) => tree?.resolve(from, 1).name !== "comment");
}

/**
 * Every declaration, and every clause of a `fun` or a `case`. A clause runs to the next bar or
 * declaration that stands in the same brackets, or to their end.
 */
function clauses(all: Token[]): { declarations: Span[]; clauses: Span[] } {
  const found = { declarations: [] as Span[], clauses: [] as Span[] };
  // For each open bracket, what is open directly in it.
  const levels: { declaration?: Span; clause?: Span; arm?: Span }[] = [{}];
  const begin = (kind: Span[], { from, to }: Span): Span => {
    const span = { from, to };
    kind.push(span);
    return span;
  };
  let previous = "";
  for (const token of all) {
    if (CLOSING.has(token.text) && levels.length > 1) levels.pop();
    let level = levels.pop() ?? {};
    if (DECLARING.has(token.text)) {
      level = {
        declaration: begin(found.declarations, token),
        clause: begin(found.clauses, token),
      };
    } else if (token.text === "in") level = {};
    else if (token.text === "|") level[level.arm ? "arm" : "clause"] = begin(found.clauses, token);
    else if (previous === "of") level.arm = begin(found.clauses, token);
    for (const span of Object.values(level)) span.to = token.to;
    levels.push(level, ...(OPENING.has(token.text) ? [{}] : []));
    previous = token.text;
  }
  return found;
}

/** The innermost clause. At a function's own name, where its clock comes from, it is all of them. */
export function clauseAt(state: EditorState, offset: number): Span | null {
  const all = tokens(state);
  const at = all.findIndex(({ to }) => offset < to);
  const isHead = [all[at], all[at - 1]].some((token) => token?.text === "fun");
  const spans = clauses(all)[isHead ? "declarations" : "clauses"];
  return spans.findLast(({ from, to }) => from <= offset && offset < to) ?? null;
}
