/** Standard ML on the page gives what it gives under the two programs. */

import assert from "node:assert/strict";

import { Visitor, printed } from "./harness.ts";
import { browser, visitAfresh } from "./visit.ts";

const SUM = "fun sum [] = 0\n  | sum (x :: rest) = x + sum rest";

function ml(program: "atrc" | "atrvm", command: string, source: string, ...args: string[]): string {
  return printed(program, [command, "-", "--language", "sml", ...args], source);
}

visitAfresh(
  "it opens on ML, with the value, steps, cost and orders of the programs",
  async (you) => {
    const source = await you.source();
    assert.match(source, /merge sort/);
    const ran = ml("atrvm", "run", source, "[5,3,8,1]", "--steps");
    assert.match(ran, /^\[1, 3, 5, 8\]\n/);
    assert.equal(`${await you.result()}steps ${await you.text("#result .steps dt + dd")}\n`, ran);
    const orders = ml("atrc", "bound", source).match(/(?<=^\S.*: )steps O.*/gm);
    assert.equal(orders?.length, 3);
    assert.deepEqual(await you.remarks(), orders);
    assert.equal(await you.text("#bounds .badge"), orders.join("\n"));
  },
);

visitAfresh("a program, a reload and a link keep the language", async (you) => {
  await you.write("fun main x = x - 7");
  await you.fill("x : int", "5");
  assert.equal(await you.value(), "~2");
  await you.press("Share");
  await you.page.waitForURL(/#program=/);
  const friend = await Visitor.at(browser, you.page.url());
  assert.equal(await friend.value(), "~2");
  await friend.page.context().close();
  await you.choose("#language", "ATR");
  assert.equal(await you.value(), "0");
  await you.choose("#programs", "tree sort");
  assert.equal(await you.page.locator("#language").inputValue(), "sml");
  await you.open("main");
  await you.reload();
  assert.deepEqual([await you.value(), await you.programs()], ["0", ["main"]]);
});

visitAfresh("a fix inserts a claim, and a run that breaks it names it", async (you) => {
  await you.choose("#programs", "collatz");
  await you.write((await you.source()).replace(/^[^]*\*\)\n/, ""));
  assert.match(await you.text("#problems .heading"), /^E605/);
  await you.page.locator("#problems .fix").first().click();
  await you.settled();
  assert.match(await you.text("#editor .tok-meta"), /^\(\*@ calls <= .*\*\)$/);
  assert.equal(await you.value(), "8");
  assert.match(await you.text("#result .caveat"), /rests on a claim/);
  await you.fill("k : int", "0");
  assert.match(await you.text("#result .failure"), /^the claim `calls <= .* does not hold/);
});

visitAfresh("an uncaught exception has its place and its cost", async (you) => {
  await you.write('fun main 0 = 0\n  | main _ = raise Fail "<b>"');
  assert.match(await you.text("#result .exception dd"), /^Fail "<b>"\nraised at source:2:14$/);
  assert.match(await you.text("#result .cost dd"), /^[\d,]+$/);
  await you.page.locator("#result button").click();
  await you.page.keyboard.insertText("(**)");
  assert.match(await you.source(), /= \(\*\*\)raise/);
  await you.settled();
  await you.press("Machine");
  await you.press("End");
  assert.equal(await you.text(".register.control li"), 'raise Fail "<b>"');
});

visitAfresh("a suggested constant fits its type, and an empty field names that", async (you) => {
  await you.write(`datatype shape = Dot | Box of { side : int } * shape list
fun main (Box _, SOME c) s = s ^ str c | main _ s = s`);
  assert.equal(await you.text("#result .message"), "");
  assert.match(await you.value(), /^".*"$/);
  await you.fill("s : string", "");
  assert.match(await you.text("#result"), /^`s` is empty: write a constant of type `string`, /);
});

visitAfresh("a name under the pointer shows its type", async (you) => {
  await you.write("(* 𝜀 *) fun twice f x = f (f x)\nval eight = twice (fn k => 2 * k) 2");
  await you.page.locator("#editor .tok-definition").first().hover();
  const type = await you.page.locator(".cm-tooltip .type").textContent();
  assert.equal(type, "twice : ('a -> 'a) -> 'a -> 'a");
});

visitAfresh("each tab takes ML, and the pictures can show steps", async (you) => {
  await you.write(SUM);
  const args = await you.arguments();
  await you.press("Expansion");
  const [first = ""] = ml("atrc", "expand", SUM).split("\n");
  assert.ok((await you.text("#expansion .cm-line")).startsWith(first));
  await you.press("Plot");
  assert.equal(await you.text("#plot pre"), ml("atrvm", "sweep", SUM));
  await you.choose("#plot .metric select", "steps");
  assert.equal(await you.text("#plot pre"), ml("atrvm", "sweep", SUM, "--metric", "steps"));
  await you.press("Flame graph");
  const tables = (await you.text("#flame pre")).replaceAll("source:", "-:");
  assert.match(await you.text("#flame svg"), /Where the steps of sum go/);
  assert.ok(ml("atrvm", "profile", SUM, ...args, "--metric", "steps").endsWith(tables));
  await you.press("Machine");
  await you.page.getByLabel("only terms in the editor").check();
  await you.press("Step");
  assert.notEqual(await you.text("#editor .control"), "");
  await you.press("End");
  assert.equal(await you.text(".register.control li"), await you.value());
});

visitAfresh("a recursion thousands of calls deep has its steps", async (you) => {
  await you.write(SUM);
  await you.page.locator("#arguments input").fill(`[${Array(5000).fill(1).join()}]`);
  await you.settled();
  assert.deepEqual(
    [await you.value(), await you.text("#result .steps dt + dd")],
    ["5000", "5,001"],
  );
});
