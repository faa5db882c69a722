/** Colours for ATR's tokens. They need no reply from the engine, so they keep up with typing. */

import { StreamLanguage, syntaxHighlighting, type StringStream } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { classHighlighter } from "@lezer/highlight";

interface State {
  /** How many comments are open. */
  depth: number;
  /** The token before, unless it was a comment. */
  previous: string;
}

const KEYWORDS = new Set(
  "andalso case crec else end fn fun if import in let letrec of oracle orelse rec then val".split(
    " ",
  ),
);
const PRIMITIVES = new Set(["c0", "c1", "d", "t0", "t1", "down"]);
const CONSTANTS = new Set(["true", "false", "eps", "ε"]);
const DECLARERS = new Set(["fun", "val", "letrec", "rec", "oracle"]);

function restOfComment(stream: StringStream, state: State): string {
  while (state.depth > 0 && !stream.eol()) {
    if (stream.match(/^\([*∗]/)) state.depth += 1;
    else if (stream.match(/^[*∗]\)/)) state.depth -= 1;
    else stream.next();
  }
  return "comment";
}

function kindOfName(name: string, previous: string): string | null {
  if (KEYWORDS.has(name)) return "keyword";
  if (PRIMITIVES.has(name)) return "macroName";
  if (CONSTANTS.has(name)) return "atom";
  return DECLARERS.has(previous) ? "variableName.definition" : null;
}

function kindOfToken(stream: StringStream, previous: string): string | null {
  if (stream.match(/^N(_[\p{L}\d◇◊⋄□◻]*|\b)/u)) return "typeName";
  if (stream.match(/^\d\w*/)) return "number";
  if (stream.match(/^"[^"]*"/)) return "string";
  if (stream.match(/^[\p{L}_][\p{L}\p{N}_'′’]*/u)) return kindOfName(stream.current(), previous);
  if (stream.match(/^[-+*/%:@=<>|→⇒]+/)) return "operator";
  stream.next();
  return null;
}

const atr = StreamLanguage.define<State>({
  name: "atr",
  startState: () => ({ depth: 0, previous: "" }),
  token(stream, state) {
    if (state.depth === 0 && stream.eatSpace()) return null;
    if (state.depth === 0 && stream.match(/^\([*∗]/)) state.depth = 1;
    if (state.depth > 0) return restOfComment(stream, state);
    const kind = kindOfToken(stream, state.previous);
    state.previous = stream.current();
    return kind;
  },
  languageData: { commentTokens: { block: { open: "(*", close: "*)" } } },
});

export const language: Extension = [atr, syntaxHighlighting(classHighlighter)];
