/**
 * A program's arguments and options, and how they follow its text.
 *
 * What the user typed into a field stays. Any other argument, from an example, a link or a
 * suggestion, stays for as long as it fits its parameter.
 */

import type { Definition, Suggestion } from "./engine/protocol.ts";
import {
  ENTRY,
  FUEL,
  METRIC,
  SERIES,
  argumentKey,
  oracleKey,
  shapeKey,
  type Field,
} from "./programs/draft.ts";

/** The fields that take an argument or a function for this definition. */
export function slots({ name, parameters, standIn }: Definition): [key: string, Suggestion][] {
  if (standIn) return [[oracleKey(name), standIn]];
  return parameters.map(({ suggestion }, index) => [argumentKey(name, index), suggestion]);
}

function isOption(key: string): boolean {
  return [FUEL, METRIC, SERIES].includes(key) || key.endsWith(shapeKey(""));
}

export class Fields {
  private readonly texts: Map<string, string>;
  private readonly typed: Set<string>;
  /** Of the last text that was accepted. The first leaves all fields as they were loaded. */
  private definitions: Definition[] | null = null;

  constructor(fields: Field[], typed = fields.map(([key]) => key)) {
    this.texts = new Map(fields);
    this.typed = new Set(typed);
  }

  get stored(): { fields: Field[]; typed: string[] } {
    return { fields: [...this.texts], typed: [...this.typed] };
  }

  /** The texts that stay only where they fit. */
  get untyped(): string[] {
    const untyped = [...this.texts].filter(([key]) => !this.typed.has(key));
    return [...new Set(untyped.map(([, text]) => text))];
  }

  get(key: string): string | undefined {
    return this.texts.get(key);
  }

  type(key: string, text: string): void {
    this.texts.set(key, text);
    this.typed.add(key);
  }

  /** The field's text. If it has none, it takes the suggested one. */
  fill(key: string, { text }: Suggestion): string {
    const known = this.texts.get(key);
    if (known === undefined && text) this.texts.set(key, text);
    return known ?? text;
  }

  /** The text is now another program's, which gets no option, and the arguments as suggestions. */
  passOn(): void {
    for (const key of this.texts.keys()) if (isOption(key)) this.texts.delete(key);
    this.typed.clear();
    this.definitions = [];
  }

  /** The text has been accepted with these definitions. */
  follow(definitions: Definition[]): void {
    const earlier = this.definitions;
    this.definitions = definitions;
    if (earlier === null) return;
    if (earlier.length === 0 && definitions.length > 0) this.dropUnused(definitions);
    const renamed = renamings(earlier, definitions);
    for (const definition of definitions) {
      const before =
        renamed.get(definition) ?? earlier.find(({ name }) => name === definition.name);
      if (before && before.name !== definition.name) this.rename(before, definition);
      if (before && before.shape !== definition.shape) this.dropUntyped(shapeKey(definition.name));
      for (const [key, { fitting }] of slots(definition)) {
        if (!fitting.includes(this.texts.get(key) ?? "")) this.dropUntyped(key);
      }
    }
  }

  /** What was passed on and found no place must not travel in this program's links. */
  private dropUnused(definitions: Definition[]): void {
    const names = new Set(definitions.map(({ name }) => name));
    for (const [key, text] of this.texts) {
      const [owner = ""] = key === ENTRY ? [text] : key.split(" ");
      if (!isOption(key) && !names.has(owner)) this.dropUntyped(key);
    }
  }

  private dropUntyped(key: string): void {
    if (!this.typed.has(key)) this.texts.delete(key);
  }

  private rename(before: Definition, after: Definition): void {
    if (this.texts.get(ENTRY) === before.name) this.texts.set(ENTRY, after.name);
    for (const [key, text] of [...this.texts]) {
      if (!key.startsWith(`${before.name} `)) continue;
      const moved = after.name + key.slice(before.name.length);
      // What the user typed for an earlier function of the new name gives way only to their typing.
      if (this.typed.has(moved) && !this.typed.has(key)) continue;
      this.texts.delete(key);
      this.texts.set(moved, text);
      if (this.typed.delete(key)) this.typed.add(moved);
    }
  }
}

/** Pairs each new name with the first lost one that had as many parameters. */
function renamings(before: Definition[], after: Definition[]): Map<Definition, Definition> {
  const absent = (these: Definition[], from: Definition[]): Definition[] => {
    const names = new Set(from.map(({ name }) => name));
    return these.filter(({ name }) => !names.has(name));
  };
  const [lost, pairs] = [absent(before, after), new Map<Definition, Definition>()];
  for (const definition of absent(after, before)) {
    const at = lost.findIndex((one) => one.parameters.length === definition.parameters.length);
    for (const old of at < 0 ? [] : lost.splice(at, 1)) pairs.set(definition, old);
  }
  return pairs;
}
