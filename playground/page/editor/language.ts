/** Colours for each language's tokens. They need no reply from the engine, so they keep up with typing. */

import { StreamLanguage, syntaxHighlighting, type StringStream } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { classHighlighter } from "@lezer/highlight";

import type { Language } from "../programs/draft.ts";

/** The first pattern that matches gives a token's kind. */
type Rule = [pattern: RegExp, kind: string];

interface Lexicon {
  opening: RegExp;
  closing: RegExp;
  /** A comment that the compiler reads. */
  claim?: RegExp;
  rules: Rule[];
  /** A name after one of these is being defined. */
  declarers: string[];
}

/** Any of the words, whole. */
function oneOf(words: string): RegExp {
  return new RegExp(`^(${words.trim().replace(/\s+/g, "|")})(?![\\p{L}\\p{N}_'′’])`, "u");
}

const NAME = "variableName";

const ATR: Lexicon = {
  opening: /^\([*∗]/,
  closing: /^[*∗]\)/,
  rules: [
    [/^N(_[\p{L}\d◇◊⋄□◻]*|\b)/u, "typeName"],
    [/^\d\w*/, "number"],
    [/^"[^"]*"/, "string"],
    [
      oneOf(
        "andalso case crec else end fn fun if import in let letrec of oracle orelse rec then val",
      ),
      "keyword",
    ],
    [oneOf("c0 c1 d t0 t1 down"), "macroName"],
    [oneOf("true false eps ε"), "atom"],
    [/^[\p{L}_][\p{L}\p{N}_'′’]*/u, NAME],
    [/^[-+*/%:@=<>|→⇒]+/, "operator"],
  ],
  declarers: ["fun", "val", "letrec", "rec", "oracle"],
};

const SML: Lexicon = {
  opening: /^\(\*/,
  closing: /^\*\)/,
  claim: /^\(\*@/,
  rules: [
    [/^'[\w']*/, "typeName"],
    [/^~?\d\w*/, "number"],
    [/^#?"(\\.?|[^"\\])*"?/, "string"],
    [
      oneOf(`abstype and andalso as case datatype do else end eqtype exception fn fun functor handle
        if in include infix infixr let local nonfix of op open orelse raise rec sharing sig
        signature struct structure then type val where while with withtype`),
      "keyword",
    ],
    [oneOf("div mod"), "operator"],
    [oneOf("true false nil"), "atom"],
    [/^([A-Za-z][\w']*\.)+/, "namespace"],
    // By custom, these are constructors and modules.
    [/^[A-Z][\w']*/, "typeName"],
    [/^[a-z][\w']*/, NAME],
    [/^[-!%&$#+/:<=>?@\\~`^|*]+/, "operator"],
  ],
  declarers: ["fun", "val", "rec", "and"],
};

interface State {
  /** How many comments are open. */
  depth: number;
  /** Whether the outermost is a claim. */
  isClaim: boolean;
  /** The token before, unless it was a comment. */
  previous: string;
}

function restOfComment(stream: StringStream, state: State, lexicon: Lexicon): string {
  do {
    if (stream.match(lexicon.opening)) state.depth += 1;
    else if (stream.match(lexicon.closing)) state.depth -= 1;
    else stream.next();
  } while (state.depth > 0 && !stream.eol());
  return state.isClaim ? "meta" : "comment";
}

function colouring(name: Language, lexicon: Lexicon): Extension {
  const { opening, claim, rules, declarers } = lexicon;
  const language = StreamLanguage.define<State>({
    name,
    startState: () => ({ depth: 0, isClaim: false, previous: "" }),
    token(stream, state) {
      if (state.depth > 0) return restOfComment(stream, state, lexicon);
      if (stream.eatSpace()) return null;
      if (stream.match(opening, false)) {
        state.isClaim = Boolean(claim && stream.match(claim, false));
        return restOfComment(stream, state, lexicon);
      }
      const [, kind = null] = rules.find(([pattern]) => stream.match(pattern)) ?? [];
      if (kind === null) stream.next();
      const isDefined = declarers.includes(state.previous);
      state.previous = stream.current();
      if (kind !== NAME) return kind;
      return isDefined ? `${NAME}.definition` : null;
    },
    languageData: { commentTokens: { block: { open: "(*", close: "*)" } } },
  });
  return [language, syntaxHighlighting(classHighlighter)];
}

export const COLOURS: Record<Language, Extension> = {
  atr: colouring("atr", ATR),
  sml: colouring("sml", SML),
};
