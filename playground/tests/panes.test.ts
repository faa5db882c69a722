/** A pane shows the program in the editor, or says why it cannot. */

import assert from "node:assert/strict";

import { FUEL } from "../page/programs/draft.ts";
import type { Visitor } from "./harness.ts";
import { SLOW, linkTo, visit } from "./visit.ts";

const PANES = {
  Bounds: "#bounds",
  Expansion: "#expansion",
  Plot: "#plot",
  "Flame graph": "#flame",
  Machine: "#machine",
};

/** Steps to the end. Gives each stop's mark in the editor, and what is said of its control. */
async function stops(you: Visitor): Promise<{ mark: string; remark: string }[]> {
  await you.press("Machine");
  await you.page.getByLabel("only terms in the editor").check();
  const met = [];
  for (;;) {
    const { mark, remark } = await you.page.evaluate(async () => {
      document.querySelector<HTMLElement>("#step")?.click();
      while (document.querySelector("#stop:enabled")) await new Promise((go) => setTimeout(go));
      const lines = Array.from(
        document.querySelectorAll("#editor .control"),
        (it) => it.textContent,
      );
      const remark = document.querySelector(".register.control p")?.textContent ?? "";
      return { mark: lines.join(" ").replace(/\s+/g, " "), remark };
    });
    if (remark.startsWith("The run is over")) return met;
    met.push({ mark, remark });
  }
}

async function suppliedMarks(you: Visitor): Promise<string[]> {
  const all = await stops(you);
  assert.ok(all.every(({ mark }) => mark !== ""));
  const supplied = all.filter(({ remark }) => remark.includes("the compiler wrote this"));
  return [...new Set(supplied.map(({ mark }) => mark))];
}

visit(
  "the machine marks a term or its clause at every stop, and ends on the value",
  async (you) => {
    await you.page.locator("#arguments input").fill("[2,1]");
    await you.settled();
    const marks = await suppliedMarks(you);
    assert.ok(marks.includes("| sort (x :: rest) = insert x (sort rest)"), marks.join("\n"));
    assert.ok(marks.includes("fun sort [] = [] | sort (x :: rest) = insert x (sort rest)"));
    assert.equal(await you.text(".register.control li"), "[1, 2]");
  },
);

visit("a clause ends at its own bar, and not at one in a comment or in brackets", async (you) => {
  const arm = "| y :: _ => (* | *) y";
  await you.write(`fun main l = 1 + (case l of [] => 0 ${arm}) val other = 1`);
  assert.ok((await suppliedMarks(you)).includes(arm));
});

visit("every pane says that a program is refused", async (you) => {
  for (const name of Object.keys(PANES)) await you.press(name);
  for (const refuse of [
    () => you.append(" )"),
    () => you.choose("#programs", "subsets (refused)"),
  ]) {
    await refuse();
    for (const [name, pane] of Object.entries(PANES)) {
      await you.press(name);
      assert.match(await you.text(`${pane} .content`), /^This is shown once the compiler accepts/);
    }
  }
});

visit("long work says that it is going on, in place of an earlier picture", async (you) => {
  await you.write(SLOW);
  await you.press("Flame graph");
  await you.press("Bounds");
  await you.page.getByText("Options").click();
  await you.fill("fuel", "9000000000000000000");
  await you.page.getByLabel("x : word").fill(`0x${"f".repeat(2000)}`);
  await you.page.locator("#result").getByText("Running…").waitFor();
  await you.page.getByText("Flame graph").click();
  assert.equal(await you.page.locator("#flame svg").count(), 0);
  await you.page.getByText("Profiling…").waitFor();
  await you.page.getByText("Plot").click();
  await you.page.locator("#series").selectOption("worst");
  await you.page.getByText("Searching for the worst input").waitFor();
  await you.press("Stop");
  assert.equal(await you.text("#plot .content"), "Stopped.");
});

visit("the plot names the points that ran out of fuel", async (you) => {
  const source = "val main = ins_sort";
  await you.go(
    await linkTo(source, [
      [FUEL, "50000000"],
      ["main 0", "[1]"],
    ]),
  );
  await you.sees(source);
  await you.press("Plot");
  assert.match(await you.text("#plot svg"), /out of fuel at 64, 128/);
});

visit("the plot offers an order only for lists", async (you) => {
  await you.press("Plot");
  for (const [source, hasOrder, inputs] of [
    ["fun main n = n + 1", false, "random words"],
    ["val main = fn (x : N_e) => c0 x", false, "random words"],
    ["fun main l = sum l", true, "random lists"],
    ["fun main (a, b) = a + b", false, "random inputs"],
  ] as const) {
    await you.write(source);
    const offered = await you.text("#series option:enabled");
    assert.equal(offered.includes("ascending"), hasOrder, source);
    assert.ok((await you.text("#plot svg")).includes(inputs), source);
  }
});

visit(
  "the plot and its legend fit a low window, at any zoom",
  async (you) => {
    await you.press("Plot");
    await you.choose("#series", "ascending and descending");
    let earlier = null;
    for (const zoom of [1, 1.1, 1.25, 0.67]) {
      const size = { width: Math.round(1280 / zoom), height: Math.round(630 / zoom) };
      await you.page.setViewportSize(size);
      const drawn = you.page.locator(`#plot svg:not([viewBox="${earlier ?? ""}"])`);
      earlier = await drawn.getAttribute("viewBox");
      await you.settled();
      for (const text of await you.page.locator("#plot svg text").all()) {
        const box = await text.boundingBox();
        assert.ok(box && box.x + box.width <= size.width && box.y + box.height <= size.height);
      }
      const legend = await you.page.locator("#plot svg").getByText("static bound").boundingBox();
      assert.ok(legend && legend.height >= 10, `the legend is too small to read at ${zoom}`);
    }
  },
  { viewport: { width: 1280, height: 630 } },
);
