/** The page gives what the two programs give. */

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { shapeKey } from "../page/programs/draft.ts";
import { examples } from "../scripts/examples.ts";
import { SITE } from "../scripts/site.ts";
import { Visitor, printed } from "./harness.ts";
import { SLOW, browser, linkTo, server, visit } from "./visit.ts";

const DOUBLE = "val double : N_ε -> N_◇ = fn word => cat word word";

test("the download is at most 1.75 MB compressed", (context) => {
  const sizes = readdirSync(SITE).map((file) => gzipSync(readFileSync(join(SITE, file))).length);
  const total = sizes.reduce((sum, size) => sum + size);
  context.diagnostic(`${total} bytes`);
  assert.ok(total <= 1_750_000);
});

visit("insertion sort has the value, cost and bounds of the programs", async (you) => {
  const source = await you.source();
  const ran = printed("atrvm", ["run", "-", "[5,3,8,1]", "--as", "list"], source);
  assert.match(ran, /^\[1, 3, 5, 8\]\n/);
  assert.equal(await you.result(), ran);
  const shown = await you.text("#bounds");
  const bounds = printed("atrc", ["bound", "-", "--full"], source);
  const inElements = [...bounds.matchAll(/≤ .*n·m.*/g)];
  assert.equal(inElements.length, 4);
  for (const [inequality] of inElements) assert.ok(shown.includes(inequality));
  assert.deepEqual(await you.remarks(), bounds.match(/(?<=: )cost O.*/g));
});

visit("each example runs as under atrvm, or is refused", async (you) => {
  for (const { name, language, source, fields } of examples("../examples")) {
    await you.choose("#programs", name);
    const isRefused = name.endsWith("(refused)");
    assert.match(await you.text("#verdict"), isRefused ? /^Refused/ : /^Accepted/, name);
    if (isRefused) continue;
    assert.equal(await you.text("#result .failure"), "", name);
    if (/^oracle/m.test(source)) continue;
    const args = await you.arguments();
    const entry = await you.page.locator("#entry").inputValue();
    const shape = new Map(fields).get(shapeKey(entry));
    const options = ["--language", language, "--entry", entry, ...(shape ? ["--as", shape] : [])];
    assert.equal(await you.result(), printed("atrvm", ["run", "-", ...args, ...options], source));
  }
});

visit("an edit runs by itself, and survives a reload and a look at an example", async (you) => {
  await you.write(DOUBLE);
  await you.fill("word : word", "0b110");
  const ran = printed("atrvm", ["run", "-", "0b110"], DOUBLE);
  assert.equal(await you.result(), ran);
  await you.reload();
  assert.equal(await you.result(), ran);
  await you.choose("#programs", "gcd");
  await you.open("double");
  assert.equal(await you.result(), ran);
});

visit("an error is marked in its place, after letters of two UTF-16 units", async (you) => {
  await you.write("(* 𝜀𝜀 *) val main = haed");
  assert.equal(await you.text("#verdict"), "Refused: 1 error");
  assert.equal(await you.text(".cm-lintRange-error"), "haed");
  assert.match(await you.text("#problems .heading"), /^E101/);
  assert.equal(await you.text("#result .cost"), "");
});

visit("a click applies a fix, and the program then runs", async (you) => {
  await you.write("val main : N_e = c1 ε");
  await you.page.locator("#problems .fix").click();
  await you.settled();
  assert.equal(await you.source(), "val main : N_d = c1 ε");
  assert.equal(await you.result(), "0b1\ncost 2\n");
});

visit("a missing case gets a fix that adds the clause", async (you) => {
  await you.write("fun first (x :: _) = x");
  await you.page.locator("#problems .fix").click();
  await you.settled();
  assert.equal(await you.source(), "fun first (x :: _) = x\n  | first [] = 0");
  assert.equal(await you.value(), "5");
});

visit("the expansion is that of atrc", async (you) => {
  await you.press("Expansion");
  const expansion = printed("atrc", ["expand", "-"], await you.source());
  assert.equal(await you.text("#expansion .cm-line"), expansion.trimEnd());
});

visit("a wrong argument, too little fuel and a dropped word are explained", async (you) => {
  await you.write("val bump : N_e -> N_e = fn x => down (succ x) x");
  await you.fill("x : word", "7");
  assert.match(await you.text("#result .warning"), /dropped a word once/);
  await you.fill("x : word", "[1,");
  assert.match(await you.text("#result .failure"), /argument 1/);
  await you.fill("x : word", "6");
  await you.page.getByText("Options").click();
  await you.fill("fuel", "10");
  assert.match(await you.text("#result .failure"), /out of fuel: the run costs more than 10$/);
});

visit("a function of the library stands in for an oracle", async (you) => {
  await you.write("oracle f : N_d -> N_bd\nval main = fn (x : N_e) => f x");
  await you.fill("oracle f", "rev");
  await you.fill("x : word", "0b1100");
  assert.equal(await you.value(), "0b0011");
});

visit("the machine's steps are those of a trace", async (you) => {
  const source = "val main : N_e -> N_d = fn x => c0 x";
  await you.write(source);
  await you.fill("x : word", "0b11");
  await you.press("Machine");
  const trace = printed("atrvm", ["trace", "-", "0b11", "--machine"], source);
  const states = [...trace.matchAll(/^C {2}(?:return )?(.*)\nE {2}(.*)\nK {2}(.*)/gm)];
  assert.match(await you.text("#machine dd"), new RegExp(`^1 of ${states.length}\n0\n`));
  for (const [index, [, control, environment, continuation]] of states.entries()) {
    const isLast = index === states.length - 1;
    assert.equal(await you.text(".register.control li"), isLast ? await you.value() : control);
    assert.equal(await you.text(".environment li"), environment?.replace("∅", "empty"));
    assert.equal(await you.text(".continuation li"), continuation?.replaceAll("  ▷  ", "\n"));
    if (control === "c0 x") assert.equal(await you.text("#editor .control"), control);
    await you.press("Step");
  }
  assert.equal(await you.text("#machine dd"), `${states.length} of ${states.length}\n7\nnothing`);
});

visit("stepping can pass over the library, in both directions", async (you) => {
  await you.write("val main = fn (l : N_e) => down (ins_sort l) (c1 l)");
  await you.fill("l : word", "[3,2,1]");
  await you.press("Machine");
  await you.page.getByLabel("only terms in the editor").check();
  await you.press("End");
  const met = [];
  for (const button of ["Back", "Back", "Back", "Step"]) {
    await you.press(button);
    met.push(await you.text("#editor .control"));
  }
  assert.deepEqual(met, ["l", "c1 l", "l", "c1 l"]);
});

visit("the plot and the flame graph have the figures of atrvm", async (you) => {
  const source = await you.source();
  await you.press("Plot");
  assert.equal(await you.text("#plot pre"), printed("atrvm", ["sweep", "-"], source));
  assert.equal(await you.page.locator("#plot polyline[stroke-dasharray]").count(), 2);
  await you.choose("#series", "ascending and descending");
  assert.match(await you.text("#plot svg"), /ascending, exponent[^]*descending, exponent/);
  await you.press("Flame graph");
  const cost = await you.text("#result .cost dt + dd");
  assert.ok((await you.text("#flame svg")).includes(`cost ${cost}, of which`));
});

visit("Stop ends a long run, during which the editor still answers", async (you) => {
  await you.write(SLOW);
  await you.page.getByText("Options").click();
  await you.fill("fuel", "9000000000000000000");
  await you.page.getByLabel("x : word").fill(`0x${"f".repeat(2000)}`);
  await you.page.waitForSelector("#result[aria-busy=true]");
  await you.page.getByLabel("Program text").press("ControlOrMeta+End");
  await you.page.keyboard.insertText("\nval later = 1");
  await you.page.waitForSelector("#bounds h2:has-text('later')");
  await you.press("Stop");
  assert.equal(await you.text("#result"), "Stopped.");
  await you.fill("x : word", "0b11");
  assert.equal(
    await you.result(),
    printed("atrvm", ["run", "-", "0b11", "--allow-cut-offs"], SLOW),
  );
});

visit("a program too deep for the browser gets a message, and the page lives on", async (you) => {
  await you.write(`val main = ${"c0 (".repeat(40_000)}1${")".repeat(40_000)}`);
  assert.match(await you.text("#verdict"), /too deeply for the browser’s stack/);
  await you.write(DOUBLE);
  assert.equal(await you.value(), "0b10111011");
});

visit("a link takes the program and its arguments to another browser", async (you) => {
  await you.write(DOUBLE);
  await you.fill("word : word", "0b100");
  await you.press("Share");
  await you.page.waitForURL(/#program=/);
  const friend = await Visitor.at(browser, you.page.url());
  assert.equal(await friend.source(), DOUBLE);
  assert.equal(await friend.result(), await you.result());
  await friend.write("val mine = 1");
  assert.equal(friend.page.url(), server.url);
  await friend.page.goto(you.page.url().slice(0, -9));
  await friend.page.getByText("That link is damaged").waitFor();
  assert.equal(await friend.source(), "val mine = 1");
});

visit("text from a link stays text", async (you) => {
  const markup = "</text><b id=planted>&lt;</b>";
  const accepted = `val main = fn (x : N_e) => c0 (* ${markup} *) x`;
  for (const source of [`${accepted} ${markup}`, accepted]) {
    await you.go(await linkTo(source, [[shapeKey("main"), markup]]));
    await you.reload();
    for (const pane of ["Expansion", "Plot", "Flame graph", "Machine"]) await you.press(pane);
    if (source === accepted) await you.press("Step");
    assert.equal(await you.page.locator("#planted").count(), 0);
    assert.ok((await you.text(source === accepted ? "#machine" : "#problems")).includes(markup));
  }
});

visit("the keyboard leads out of the editor, to the call and along the tabs", async (you) => {
  const { keyboard } = you.page;
  await you.page.getByLabel("Program text").focus();
  for (const key of ["Tab", "Tab"]) await keyboard.press(key);
  await keyboard.type("[2,1]\n");
  await you.settled();
  assert.equal(await you.value(), "[1, 2]");
  for (const key of ["Tab", "Tab", "Tab", "ArrowLeft"]) await keyboard.press(key);
  await you.settled();
  assert.equal(await you.text(":focus"), "Machine");
  assert.match(await you.text("#machine dd"), /^1 of /);
});

visit(
  "on a phone nothing is wider than the screen",
  async (you) => {
    const overflow = (): Promise<number> =>
      you.page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
    for (const pane of ["Bounds", "Expansion", "Plot", "Flame graph", "Machine"]) {
      await you.press(pane);
      assert.equal(await overflow(), 0, pane);
    }
    await you.choose("#programs", "fibonacci (refused)");
    assert.equal(await overflow(), 0);
  },
  { viewport: { width: 340, height: 700 }, hasTouch: true },
);
