/** What the tests share. They need `npm run build`, and `cargo build` for the two programs. */

import assert from "node:assert/strict";
import { after, test } from "node:test";

import type { BrowserContextOptions } from "playwright-core";

import type { Field } from "../page/programs/draft.ts";
import { toLink } from "../page/programs/link.ts";
import { serve } from "../scripts/site.ts";
import { Visitor, launch } from "./harness.ts";

export const [server, browser] = await Promise.all([serve(0), launch()]);
after(() => Promise.all([server.close(), browser.close()]));

export async function linkTo(source: string, fields: Field[] = []): Promise<string> {
  return server.url + (await toLink({ language: "atr", source, fields }));
}

/** It makes n³ reversals, so 8,000 bits take hours. */
export const SLOW = `val spin = fn (x : N_e) => iterate (fn y => down (rev y) x) x x
val twice = fn (x : N_e) => iterate (fn y => down (cat (spin x) y) x) x x
val main = fn (x : N_e) => iterate (fn y => down (cat (twice x) y) x) x x`;

type Act = (you: Visitor) => Promise<void>;

/** A test of one who last looked at insertion sort in ATR. */
export function visit(name: string, act: Act, as?: BrowserContextOptions): void {
  const latest = { name: "atr.latest", value: JSON.stringify({ example: "insertion sort" }) };
  const origins = [{ origin: new URL(server.url).origin, localStorage: [latest] }];
  visitAfresh(name, act, { storageState: { cookies: [], origins }, ...as });
}

/** A test that starts on the page, and must meet no fault there. */
export function visitAfresh(name: string, act: Act, as?: BrowserContextOptions): void {
  test(name, async () => {
    const you = await Visitor.at(browser, server.url, as);
    await act(you);
    assert.deepEqual(you.faults, []);
    await you.page.context().close();
  });
}
