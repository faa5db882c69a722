/** The menu's examples: the programs in `examples/`, each with the call that its comment suggests. */

import { readFileSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";

import { argumentKey, shapeKey, type Draft } from "../page/draft.ts";
import type { Example } from "../page/menu.ts";

const GROUPS = { ".": "Examples", rejected: "Refused", repaired: "Repaired" };

/** These lead the menu, and the first opens the page. */
const OPENING = ["insertion_sort.atr", "sort.atr"];

/** The shape for each notation of `--as` that is not one. */
const SHAPES: Record<string, string> = { bits: "word", number: "num", list: "num list" };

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

function fields(source: string): Draft["fields"] {
  const words = suggestedWords(source);
  const option = (name: string): string | undefined =>
    words.find((_, index) => words[index - 1] === name);
  const operands = words.filter((_, index) =>
    [words[index], words[index - 1]].every((word) => !word?.startsWith("--")),
  );
  const [entry, notation] = [option("--entry") ?? usualEntry(source), option("--as")];
  const all = operands.map((text, index): [string, string] => [argumentKey(entry, index), text]);
  if (option("--entry")) all.push(["entry", entry]);
  if (notation) all.push([shapeKey(entry), SHAPES[notation] ?? notation]);
  return all;
}

/** A comment loses the command that the page's fields replace, and the editor wraps its paragraphs. */
function forThePage(source: string): string {
  return source.replace(/^\(\*[^]*?\*\)/gm, (comment) =>
    comment
      .replace(/\s*\n {4,}atrvm run (?:.*\\\n)*.*?(?= \*\)|$)/m, "")
      .replace(/(?<=\S)\n {3}(?=\S)/g, " "),
  );
}

export function examples(root: string): Example[] {
  return Object.entries(GROUPS).flatMap(([folder, group]) => {
    const files = readdirSync(join(root, folder)).filter((file) => file.endsWith(".atr"));
    const opening = folder === "." ? OPENING : [];
    return [...new Set([...opening, ...files.sort()])].map((file) => {
      const source = readFileSync(join(root, folder, file), "utf8");
      const name = basename(file, ".atr").replaceAll("_", " ");
      const suffix = folder === "." ? "" : ` (${group.toLowerCase()})`;
      return { group, name: name + suffix, source: forThePage(source), fields: fields(source) };
    });
  });
}
