/** Arguments and options belong to their program, and follow its text. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { FUEL, SERIES, argumentKey, shapeKey } from "../page/programs/draft.ts";
import { examples } from "../scripts/examples.ts";
import { linkTo, visit } from "./visit.ts";

const START = "ControlOrMeta+Home";

visit("an example's option is visible, and is gone once the example is typed over", async (you) => {
  await you.choose("#programs", "sort");
  assert.equal(await you.text("#options summary"), "Options value shown as num list");
  await you.append("(* mine *)");
  assert.equal(await you.value(), "[1, 3, 5, 8]");
  await you.write("fun main a b = a * b");
  await you.fill("a : num", "2");
  await you.fill("b : num", "3");
  assert.equal(await you.value(), "6");
  assert.equal(await you.text("#options summary"), "Options ");
});

visit("a link's notation lapses when its function gets another shape", async (you) => {
  const source = "fun main a = [a + 1]";
  await you.go(await linkTo(source, [[shapeKey("main"), "num list"]]));
  await you.sees(source);
  await you.append("\nfun main a = a + 1");
  assert.equal(await you.value(), "6");
});

visit("a link's fuel and inputs go to no other program", async (you) => {
  const source = "fun main l = sum l";
  const link = await linkTo(source, [
    [FUEL, "10"],
    [SERIES, "ordered"],
  ]);
  await you.press("Plot");
  for (const leave of [
    () => you.choose("#programs", "insertion sort"),
    () => you.write("fun main l = length l"),
  ]) {
    await you.go(link);
    await you.sees(source);
    assert.equal(await you.text("#options summary"), "Options fuel 10");
    assert.equal(await you.page.locator("#series").inputValue(), "ordered");
    await leave();
    assert.equal(await you.text("#result .failure"), "");
    assert.equal(await you.page.locator("#series").inputValue(), "random");
  }
});

visit(
  "a copied expansion runs on the same arguments, at the same cost",
  async (you) => {
    await you.write("fun main l = sum l");
    const cost = await you.text("#result .cost dt + dd");
    await you.press("Expansion");
    await you.press("Copy");
    await you.page.getByText("Copied").waitFor();
    await you.edit(["ControlOrMeta+a", "ControlOrMeta+v"]);
    assert.match(await you.source(), /^val main : /);
    assert.deepEqual(await you.arguments(), ["[5, 3, 8, 1]"]);
    assert.equal(await you.text("#result .cost dt + dd"), cost);
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

visit("a renamed function keeps its arguments, and stays the entry", async (you) => {
  await you.write("fun f x = x + 1\nfun g y = y + 2");
  await you.choose("#entry", "f");
  await you.fill("x : num", "40");
  await you.edit([START, ...Array<string>(5).fill("ArrowRight")], "irst");
  assert.equal(await you.page.locator("#entry").inputValue(), "first");
  assert.equal(await you.value(), "41");
});

visit("a check leaves the field under the cursor alone", async (you) => {
  await you.write("fun main x = x + 1");
  await you.fill("x : num", "13");
  const field = await you.page.getByLabel("x : num").elementHandle();
  await you.page.getByLabel("Program text").press("End");
  await you.page.keyboard.insertText("0");
  await field.press("End");
  await field.press("ArrowLeft");
  await you.settled();
  await you.page.keyboard.type("2");
  await you.settled();
  assert.equal(await field.inputValue(), "123");
  assert.equal(await you.value(), "133");
});

visit("an argument that no longer fits is replaced, unless the user typed it", async (you) => {
  const source = "fun main a b = a + b";
  await you.go(await linkTo(source, [[argumentKey("main", 0), "7"]]));
  await you.sees(source);
  await you.fill("b : num", "9");
  await you.append("\nfun main a b = sum a + sum b");
  assert.deepEqual(await you.arguments(), ["[5, 3, 8, 1]", "9"]);
});

visit("a suggested argument fits", async (you) => {
  for (const source of [
    "fun main (p, l) m = if p = true then l @ m else [[(1, false)]]",
    "fun main f l = sum l + sum (f l)",
    "fun main f l = sum l + f l",
    "fun main p l = filter p (0 :: l)",
    "fun short l = length l < 2\nfun main p = filter p [[1], [1, 2]]",
    "val main = fn (f : N_e -> N_e) (x : N_e) => f x",
    "oracle f : N_e -> N_e -> N_d\nval main = fn (x : N_e) => f x x",
    "fun succ a b = a + b\nfun main f = 1 + f 1",
  ]) {
    await you.write(source);
    assert.match(await you.text("#verdict"), /^Accepted/, source);
    assert.equal(await you.text("#result .message"), "", source);
  }
});

visit("an empty field is named, with what to write in it", async (you) => {
  await you.write("oracle o : N_e -> N_d\nfun main f l = f 1 2 3 + sum l");
  assert.match(await you.text("#result"), /^`f` is empty: name a function that fits `main : /);
  await you.write("oracle o : N_e -> N_d\nfun main l = sum l");
  await you.fill("l : num list", " ");
  assert.match(await you.text("#result"), /^`l` is empty: write a `num list`, such as \[5, /);
  await you.fill("oracle o", "");
  assert.match(await you.text("#result"), /^`o` is empty/);
});

test("no example mentions a file or a command", () => {
  for (const { name, source } of examples("../examples")) {
    assert.doesNotMatch(source, /\batr(c|vm)\b|\w\.(atr|sml|py|json)\b|--\w|: \*\)/, name);
  }
});

visit("each example has the value that its comment describes", async (you) => {
  const values = {
    "tree sort": "[~3, 5, 8]",
    "merge sort": "[1, 3, 5, 8]",
    collatz: "8",
    "insertion sort": "[1, 3, 5, 8]",
    sort: "[1, 3, 5, 8]",
    "common subsequence": "4",
    gcd: "21",
    longest: "0b1100",
    reals: String(Math.floor((Math.sqrt(2) + Math.sqrt(3)) * 2 ** 16)),
    "collatz (repaired)": "8",
    "feedback (repaired)": "0b11",
    "fibonacci (repaired)": "55",
    "reverse (repaired)": "[1, 8, 3, 5]",
    "squaring (repaired)": String(3 ** 16 % 1000),
    "subsets (repaired)": "16",
  };
  for (const [name, value] of Object.entries(values)) {
    await you.choose("#programs", name);
    assert.deepEqual([await you.value(), await you.text("#result .message")], [value, ""], name);
  }
  await you.choose("#programs", "reals");
  await you.choose("#entry", "decimal");
  assert.equal(await you.value(), "31463");
});
