/** What the page asks of `playground/engine`, and what it gets. Offsets count UTF-16 units. */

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

/** Without a degree, the text says why there is no bound. */
export interface Bound {
  name: string;
  degree: number | null;
  text: string;
}

export interface Call {
  source: string;
  entry: string;
  arguments: string[];
  /** For each declared oracle, the function that answers in its place. */
  oracles: Record<string, string>;
  fuel: Digits;
  /** The value is shown by this shape, if it has it. */
  shape: string | null;
}

export interface Outcome {
  value: string;
  /** The one that was asked for, if the value has it. */
  shape: string | null;
  cost: Digits;
  bound: Digits | null;
  warnings: string[];
}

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
  check: [{ source: string; earlier: string[] }, Checked];
  bounds: [{ source: string }, Bound[]];
  expand: [{ source: string }, string];
  run: [{ call: Call }, Outcome];
  hasOrder: [{ call: Call }, boolean];
  plot: [{ call: Call; series: Series; width: number; height: number }, Picture];
  flame: [{ call: Call; width: number }, Picture];
  step: [{ call: Call; number: number; seek: Seek | null }, Step];
  count: [{ call: Call }, number];
}

export type Kind = keyof Protocol;
export type Request<K extends Kind> = Protocol[K][0];
export type Reply<K extends Kind> = Protocol[K][1];

/** After a crash, the engine's memory cannot be trusted. */
export type Answer<T> = { reply: T } | { failure: string; crashed?: true };
