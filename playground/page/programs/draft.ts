/** A program with its call: what an example is, what a link holds, and what the browser keeps. */

const LANGUAGES = ["atr", "sml"] as const;
export type Language = (typeof LANGUAGES)[number];

export type Field = [key: string, text: string];

export interface Text {
  language: Language;
  source: string;
}

export interface Draft extends Text {
  /** The arguments and options that have a value, each under its key. */
  fields: Field[];
}

export const BLANK: Draft = { language: "sml", source: "", fields: [] };

/** A key is one of these, or else a definition's name, a space, and what it gives the definition. */
export const ENTRY = "entry";
export const FUEL = "fuel";
export const METRIC = "metric";
export const SERIES = "series";
export const argumentKey = (entry: string, index: number): string => `${entry} ${index}`;
export const shapeKey = (entry: string): string => `${entry} shape`;
export const oracleKey = (name: string): string => `${name} oracle`;

/** The draft is whole, but a later version of the page wrote it. */
export class UnknownLanguage extends Error {}

function isField(field: unknown): field is Field {
  return (
    Array.isArray(field) && field.length === 2 && field.every((part) => typeof part === "string")
  );
}

/** Reads parsed JSON. The first version of the page wrote no language. */
export function asDraft(json: unknown): Draft {
  const { language: named = "atr", source, fields } = json as Record<string, unknown>;
  if (typeof source !== "string" || !Array.isArray(fields) || !fields.every(isField)) {
    throw new Error("this is no draft");
  }
  const language = LANGUAGES.find((one) => one === named);
  if (!language) throw new UnknownLanguage();
  return { language, source, fields };
}

export function isSame(one: Draft, other: Draft): boolean {
  const text = ({ language, source, fields }: Draft): string =>
    JSON.stringify([language, source, fields.toSorted()]);
  return text(one) === text(other);
}
