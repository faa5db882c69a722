/** What the page asks of `playground/engine`, and what it gets. Offsets count UTF-16 units. */

import type { Text } from "../programs/draft.ts";

/** A natural number that may be too large for a `number`. */
export type Digits = string;

export interface Span {
  from: number;
  to: number;
}

export interface Fix {
  title: string;
  edits: (Span & { insert: string })[];
}

export interface Problem {
  severity: "error" | "warning";
  code: string;
  message: string;
  /** The first is the fault itself. */
  marks: { span: Span; label: string }[];
  /** As `atrc check` prints it. */
  rendered: string;
  fixes: Fix[];
}

export interface Suggestion {
  /** It is empty if no function fits. */
  text: string;
  /** Those of the request's `earlier` that fit too. */
  fitting: string[];
}

export interface Parameter {
  name: string | null;
  /** 0 for a word. */
  arity: number;
  shape: string | null;
  /** In ML. */
  type: string | null;
  suggestion: Suggestion;
}

export interface Definition {
  name: string;
  type: string;
  shape: string | null;
  /** For an oracle, a function to answer in its place. */
  standIn: Suggestion | null;
  offset: number | null;
  parameters: Parameter[];
}

export interface Checked {
  accepted: boolean;
  problems: Problem[];
  definitions: Definition[];
  entry: string | null;
}

/** A name, where it is bound or used. */
export interface Mention {
  span: Span;
  type: string;
}

/** Without a summary, the text says why there is no bound. */
export interface Bound {
  name: string;
  /** The line of orders. */
  summary: string | null;
  /** As `atrc bound` prints it. */
  text: string;
  /** The same, with the formulas that are too long for that. */
  full?: string;
}

export interface Call extends Text {
  entry: string;
  arguments: string[];
  /** For each declared oracle, the function that answers in its place. */
  oracles: Record<string, string>;
  fuel: Digits;
  /** The value is shown by this shape, if it has it. */
  shape: string | null;
}

export interface Returned {
  value: string;
  /** The one that was asked for, if the value has it. */
  shape: string | null;
  cost: Digits;
  bound: Digits | null;
  /** In ML. */
  steps: Digits | null;
  stepBound: Digits | null;
  /** What the bounds rest on. */
  caveat: string | null;
  warnings: string[];
}

export interface Raised {
  exception: string;
  place: string;
  /** Of the place, if it is in the editor. */
  offset: number | null;
  cost: Digits;
}

export type Outcome = Returned | Raised;

export type Metric = "cost" | "steps";

export interface Picture {
  svg: string;
  /** The same figures as text. */
  table: string;
  warnings: string[];
}

/** The inputs of a plot: random, ascending and descending, or random and worst. */
export type Series = "random" | "ordered" | "worst";

export type Seek = "forward" | "backward";

export interface Step {
  number: number;
  control: string;
  returns: boolean;
  /** At the last step. */
  outcome: Outcome | null;
  /** The control's text, if it is in the editor. It is empty for a term that the compiler wrote. */
  span: Span | null;
  place: string | null;
  environment: [name: string, value: string][];
  bindingsLeftOut: number;
  continuation: string[];
  framesLeftOut: number;
  cost: Digits;
  rules: { name: string; cost: Digits }[];
}

export interface Protocol {
  check: [Text & { earlier: string[] }, Checked];
  bounds: [Text, Bound[]];
  expand: [Text, string];
  mentions: [Text, Mention[]];
  run: [{ call: Call }, Outcome];
  hasOrder: [{ call: Call }, boolean];
  plot: [{ call: Call; metric: Metric; series: Series; width: number; height: number }, Picture];
  flame: [{ call: Call; metric: Metric; width: number }, Picture];
  step: [{ call: Call; number: number; seek: Seek | null }, Step];
  count: [{ call: Call }, number];
}

export type Kind = keyof Protocol;
export type Request<K extends Kind> = Protocol[K][0];
export type Reply<K extends Kind> = Protocol[K][1];

/** After a crash, the engine's memory cannot be trusted. */
export type Answer<T> = { reply: T } | { failure: string; crashed?: true };
