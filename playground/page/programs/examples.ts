import type { Draft } from "./draft.ts";

export interface Example extends Draft {
  group: string;
  name: string;
}

/** The build fills this in from `examples/`. */
declare const BUILT_EXAMPLES: [Example, ...Example[]];

/** A new visitor is shown the first. */
export const EXAMPLES = BUILT_EXAMPLES;
