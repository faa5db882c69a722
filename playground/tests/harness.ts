/** The built site in headless Chromium, and `atrvm` to compare it with. */

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import { chromium, type Browser, type BrowserContextOptions, type Page } from "playwright-core";

import { targetFolder } from "../scripts/engine.ts";

const BROWSERS = ["chromium", "chromium-browser", "google-chrome"];

/** The browser is the one that `CHROMIUM` names, or else one on the `PATH`. */
export function launch(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = BROWSERS.flatMap((name) => folders.map((at) => join(at, name))).find(existsSync);
  const executablePath = process.env.CHROMIUM ?? found;
  if (!executablePath) throw new Error("install Chromium, or set CHROMIUM to its path");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

const PROGRAMS = join(targetFolder(), "debug");

/** What one of the two programs prints, given `source` as its standard input. */
export function printed(program: "atrc" | "atrvm", args: string[], source = ""): string {
  return execFileSync(join(PROGRAMS, program), args, { input: source, encoding: "utf8" });
}

const OWN_PROGRAMS = "optgroup[label='Your programs'] option";

/** A person at the page, with a browser profile of their own. */
export class Visitor {
  private constructor(
    readonly page: Page,
    /** Uncaught errors, and requests that went anywhere but to the site. */
    readonly faults: string[],
  ) {}

  static async at(
    browser: Browser,
    url: string,
    options?: BrowserContextOptions,
  ): Promise<Visitor> {
    const context = await browser.newContext({
      viewport: { width: 1440, height: 810 },
      ...options,
    });
    const [faults, { origin }] = [[] as string[], new URL(url)];
    context.on("request", (request) => {
      if (new URL(request.url()).origin !== origin) faults.push(request.url());
    });
    context.on("weberror", (error) => faults.push(error.error().message));
    const visitor = new Visitor(await context.newPage(), faults);
    await visitor.go(url);
    return visitor;
  }

  /** The same person in another tab. */
  async newTab(url: string): Promise<Visitor> {
    const tab = new Visitor(await this.page.context().newPage(), this.faults);
    await tab.go(url);
    return tab;
  }

  async go(url: string): Promise<void> {
    await this.page.goto(url);
    await this.settled();
  }

  async reload(): Promise<void> {
    await this.page.reload();
    await this.settled();
  }

  /** Waits for a program that is opened in the background, as a link is. */
  async sees(source: string): Promise<void> {
    await this.page.waitForFunction((wanted) => {
      const lines = document.querySelectorAll("#editor .cm-line");
      return Array.from(lines, (line) => line.textContent).join("\n") === wanted;
    }, source);
    await this.settled();
  }

  /** Waits until the page has shown all that follows from the last action. */
  async settled(): Promise<void> {
    await this.page.waitForSelector("main:not(.pending) #stop:disabled", { state: "attached" });
  }

  /** Presses keys in the editor, and then enters the text. */
  async edit(keys: string[], text = ""): Promise<void> {
    await this.page.getByLabel("Program text").focus();
    for (const key of keys) await this.page.keyboard.press(key);
    if (text) await this.page.keyboard.insertText(text);
    await this.settled();
  }

  write(source: string): Promise<void> {
    return this.edit(["ControlOrMeta+a"], source);
  }

  append(text: string): Promise<void> {
    return this.edit(["ControlOrMeta+End"], text);
  }

  /** The titles of the user's programs in the menu, without their times. */
  async programs(): Promise<string[]> {
    const titles = await this.page.locator(OWN_PROGRAMS).allTextContents();
    return titles.map((title) => title.replace(/ · .*/, ""));
  }

  async open(title: string): Promise<void> {
    const option = this.page.locator(OWN_PROGRAMS).nth((await this.programs()).indexOf(title));
    await this.page.locator("#programs").selectOption(await option.getAttribute("value"));
    await this.settled();
  }

  async arguments(): Promise<string[]> {
    const inputs = await this.page.locator("#arguments input").all();
    return Promise.all(inputs.map((input) => input.inputValue()));
  }

  /** What stands above the definitions in the editor. */
  remarks(): Promise<(string | undefined)[]> {
    const lines = this.page.locator("[data-remark]");
    return lines.evaluateAll((all) => all.map((line) => line.dataset.remark));
  }

  value(): Promise<string> {
    return this.text("#result .value dd");
  }

  async fill(label: string, text: string): Promise<void> {
    await this.page.getByLabel(label).fill(text);
    await this.settled();
  }

  async choose(field: string, option: string): Promise<void> {
    await this.page.locator(field).selectOption({ label: option });
    await this.settled();
  }

  /** Clicks a button or a tab. */
  async press(name: string): Promise<void> {
    await this.page.locator("button").getByText(name, { exact: true }).first().click();
    await this.settled();
  }

  async text(selector: string): Promise<string> {
    return (await this.page.locator(selector).allTextContents()).join("\n");
  }

  /** The program in the editor, if it is short enough to be laid out whole. */
  source(): Promise<string> {
    return this.text("#editor .cm-line");
  }

  /** The value and the cost, as `atrvm run` prints them. */
  async result(): Promise<string> {
    const cost = (await this.text("#result .cost dt + dd")).replaceAll(",", "");
    return `${await this.value()}\ncost ${cost}\n`;
  }
}
