/** Nothing that a user typed is replaced by something else. */

import assert from "node:assert/strict";
import { deflateSync, inflateSync } from "node:zlib";

import { Visitor } from "./harness.ts";
import { browser, linkTo, server, visit } from "./visit.ts";

/** A link that the first version of the page made, and what it then had in storage. */
import FIRST_VERSION from "./first-version.json" with { type: "json" };

const [ONE, TWO] = ["fun one x = x + 1", "fun two x = x + 2"];
const [UNDO, REDO] = ["ControlOrMeta+z", "ControlOrMeta+y"];

visit("two tabs each keep their program", async (you) => {
  await you.write(ONE);
  const other = await you.newTab(server.url);
  assert.equal(await other.source(), ONE);
  await other.write(TWO);
  await Promise.all([you.reload(), other.reload()]);
  assert.deepEqual([await you.source(), await other.source()], [ONE, TWO]);
  assert.deepEqual(await you.programs(), ["two", "one"]);
});

visit("two tabs that edit one program each keep their version", async (you) => {
  await you.write(ONE);
  const other = await you.newTab(server.url);
  await other.reload();
  assert.deepEqual(await you.programs(), ["one"]);
  await other.append("0");
  await you.page.getByText("Another tab changed this program").waitFor();
  await you.reload();
  assert.equal(await you.source(), ONE);
  await you.append("1");
  await Promise.all([you.reload(), other.reload()]);
  assert.deepEqual([await you.source(), await other.source()], [`${ONE}1`, `${ONE}0`]);
});

visit("a key in a link or an example, or an example's fix, starts a new program", async (you) => {
  await you.write(ONE);
  await you.go(await linkTo(TWO));
  await you.sees(TWO);
  assert.deepEqual(await you.programs(), ["one"]);
  await you.append("0");
  await you.choose("#programs", "gcd");
  const example = await you.source();
  await you.append(" ");
  await you.choose("#programs", "reverse (refused)");
  await you.page.locator("#problems .fix").first().click();
  await you.reload();
  assert.deepEqual(await you.programs(), ["backwards", "gcd", "two", "one"]);
  await you.open("one");
  assert.equal(await you.source(), ONE);
  await you.choose("#programs", "gcd");
  assert.equal(await you.source(), example);
});

visit("each program has its own arguments, options and undo history", async (you) => {
  await you.write(ONE);
  await you.append("0");
  await you.fill("x : num", "40");
  await you.page.getByText("Options").click();
  await you.fill("fuel", "99999");
  await you.choose("#programs", "gcd");
  await you.choose("#programs", "sort");
  const example = await you.source();
  await you.edit([UNDO, UNDO]);
  assert.equal(await you.source(), example);
  assert.equal(await you.page.getByLabel("fuel").inputValue(), "");
  await you.choose("#programs", "New program");
  await you.append(TWO);
  assert.deepEqual(await you.arguments(), ["5"]);

  await you.reload();
  await you.open("one");
  assert.equal(await you.value(), "50");
  assert.equal(await you.text("#options summary"), "Options fuel 99999");
  await you.edit([UNDO]);
  assert.equal(await you.source(), ONE);
  await you.edit([REDO]);
  assert.equal(await you.source(), `${ONE}0`);
  assert.deepEqual(await you.programs(), ["one", "two"]);
});

visit("Back and Forward lead through links, examples and programs", async (you) => {
  const opening = await you.source();
  await you.write(ONE);
  await you.press("Share");
  await you.page.waitForURL(/#program=/);
  await you.go(await linkTo(TWO));
  await you.sees(TWO);
  await you.append("0");
  for (const source of [TWO, ONE, opening]) {
    await you.page.goBack();
    await you.sees(source);
  }
  for (const source of [ONE, TWO, `${TWO}0`]) {
    await you.page.goForward();
    await you.sees(source);
  }
  assert.deepEqual(await you.programs(), ["two", "one"]);
});

visit("the address never holds an earlier version of the program", async (you) => {
  await you.write(ONE);
  await you.press("Share");
  await you.page.waitForURL(/#program=/);
  await you.choose("#programs", "gcd");
  await you.open("one");
  await you.append("0");
  await you.page.goBack();
  await you.page.goBack();
  await you.sees(`${ONE}0`);
  await you.page.waitForURL(server.url);
});

visit("a program is deleted only once that is confirmed", async (you) => {
  await you.write(ONE);
  await you.write(TWO);
  await you.press("Delete");
  assert.deepEqual(await you.programs(), ["two", "one"]);
  you.page.once("dialog", (dialog) => void dialog.accept());
  await you.press("Delete");
  await you.reload();
  assert.deepEqual([await you.programs(), await you.source()], [["one"], ONE]);
});

visit("with storage full, the page says so and the tab keeps the program", async (you) => {
  await you.page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException("", "QuotaExceededError");
    };
  });
  await you.write(ONE);
  assert.match(await you.text("#notice"), /will not store/);
  await you.choose("#programs", "gcd");
  await you.open("one");
  assert.equal(await you.source(), ONE);
});

visit("the first version's link and drafts open, with their values and costs", async (you) => {
  await you.go(server.url + FIRST_VERSION.link);
  await you.reload();
  assert.equal(await you.result(), "51\ncost 177\n");

  const localStorage = Object.entries(FIRST_VERSION.storage).map(([name, value]) => ({
    name,
    value,
  }));
  const origins = [{ origin: new URL(server.url).origin, localStorage }];
  const old = await Visitor.at(browser, server.url, { storageState: { cookies: [], origins } });
  assert.equal(await old.result(), "2\ncost 50165\n");
  await old.reload();
  assert.deepEqual((await old.programs()).sort(), ["next_row, last, main", "twice, main"]);
  await old.open("twice, main");
  assert.equal(await old.result(), "51\ncost 177\n");
  await old.page.context().close();
});

visit("a link names its language, and one that the page lacks is not misread", async (you) => {
  await you.write(ONE);
  await you.press("Share");
  await you.page.waitForURL(/#program=/);
  const packed = Buffer.from(you.page.url().split("=")[1] ?? "", "base64url");
  const draft = JSON.parse(inflateSync(packed).toString()) as object;
  assert.deepEqual(draft, { language: "atr", source: ONE, fields: [["one 0", "5"]] });
  const later = deflateSync(JSON.stringify({ ...draft, language: "cobol", source: TWO }));
  await you.go(`${server.url}#program=${later.toString("base64url")}`);
  await you.page.getByText("a language that this page lacks").waitFor();
  assert.equal(await you.source(), ONE);
});

visit("the theme is kept", async (you) => {
  await you.page.getByLabel("Dark colours").click();
  await you.reload();
  assert.equal(await you.page.locator("html").getAttribute("data-theme"), "dark");
});
