/** The menu's examples: the programs in `examples/`, each with the call that its comment suggests. */

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join, parse } from "node:path";

import { ENTRY, argumentKey, oracleKey, shapeKey, type Field } from "../page/programs/draft.ts";
import type { Example } from "../page/programs/examples.ts";

const GROUPS = { ".": "ATR", rejected: "Refused", repaired: "Repaired" };
type Folder = keyof typeof GROUPS;

/** These lead the menu, and the first opens the page. */
const OPENING = ["merge_sort.sml", "tree_sort.sml", "insertion_sort.atr", "sort.atr"];

/** The shape for each notation of `--as` that is not one. */
const SHAPES: Record<string, string> = { bits: "word", number: "num", list: "num list" };

/** The page has no files or programs to answer for oracles, so `stand-ins/` adds functions that do. */
const STAND_INS: Record<string, Field[]> = {
  "reals.atr": [
    [oracleKey("x"), "root2"],
    [oracleKey("y"), "root3"],
    [shapeKey("decimal"), "num"],
  ],
};

/** The words after `atrvm run FILE` in a comment, as a shell would split them. */
function suggestedWords(source: string): string[] {
  const [, line = ""] = /atrvm run \S+(.*)/.exec(source.replaceAll("\\\n", "")) ?? [];
  const words = line.replace("*)", "").matchAll(/'([^']*)'|\S+/g);
  return Array.from(words, ([bare, quoted]) => quoted ?? bare);
}

/** `main`, or else the last definition. */
function usualEntry(source: string): string {
  const names = Array.from(source.matchAll(/^(?:val|fun) +([\w']+)/gm), ([, name]) => name);
  return names.find((name) => name === "main") ?? names.at(-1) ?? "";
}

function fields(source: string): Field[] {
  const words = suggestedWords(source);
  const option = (name: string): string | undefined =>
    words.find((_, index) => words[index - 1] === name);
  const operands = words.filter((_, index) =>
    [words[index], words[index - 1]].every((word) => !word?.startsWith("--")),
  );
  const [entry, notation] = [option("--entry") ?? usualEntry(source), option("--as")];
  const all = operands.map((text, index): Field => [argumentKey(entry, index), text]);
  if (option("--entry")) all.push([ENTRY, entry]);
  if (notation) all.push([shapeKey(entry), SHAPES[notation] ?? notation]);
  return all;
}

/** A comment loses its commands, names a repair as the menu does, and is left to the editor to wrap. */
function forThePage(source: string): string {
  return source.replace(/^\(\*[^]*?\*\)/gm, (comment) =>
    comment
      .replace(/[:.]\s*\n {4,}atr(?:vm|c) (?:.*\\\n)*.*?(?= \*\)|$)/gm, ".")
      .replace(/\.\.\/repaired\/(\w+)\.atr/, "“$1 (repaired)” in the menu")
      .replace(/(?<=\S)\n {3}(?=\S)/g, " "),
  );
}

function example(root: string, folder: Folder, file: string): Example {
  const source = readFileSync(join(root, folder, file), "utf8");
  const { name, ext } = parse(file);
  // The browser remembers an example by its name, so no two may share one.
  const twin = ext === ".sml" && existsSync(join(root, folder, `${name}.atr`)) ? " in ML" : "";
  const suffix = twin + (folder === "." ? "" : ` (${GROUPS[folder].toLowerCase()})`);
  const standIns = STAND_INS[join(folder, file)];
  const added = standIns ? `\n${readFileSync(join("scripts/stand-ins", file), "utf8")}` : "";
  return {
    group: ext === ".sml" ? "Standard ML" : GROUPS[folder],
    name: name.replaceAll("_", " ") + suffix,
    language: ext === ".sml" ? "sml" : "atr",
    source: forThePage(source) + added,
    fields: [...fields(source), ...(standIns ?? [])],
  };
}

export function examples(root: string): Example[] {
  return (Object.keys(GROUPS) as Folder[]).flatMap((folder) => {
    const files = readdirSync(join(root, folder)).filter((file) => /\.(atr|sml)$/.test(file));
    const opening = folder === "." ? OPENING : [];
    return [...new Set([...opening, ...files.sort()])].map((file) => example(root, folder, file));
  });
}
