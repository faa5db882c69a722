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

/** A person at the page, with a browser profile of their own. */
export class Visitor {
  /** Uncaught errors, and requests that went anywhere but to the site. */
  readonly faults: string[] = [];

  private constructor(readonly page: Page) {}

  static async at(
    browser: Browser,
    url: string,
    options?: BrowserContextOptions,
  ): Promise<Visitor> {
    const context = await browser.newContext({
      viewport: { width: 1440, height: 810 },
      ...options,
    });
    const visitor = new Visitor(await context.newPage());
    const { origin } = new URL(url);
    context.on("request", (request) => {
      if (new URL(request.url()).origin !== origin) visitor.faults.push(request.url());
    });
    visitor.page.on("pageerror", (error) => visitor.faults.push(error.message));
    await visitor.page.goto(url);
    await visitor.settled();
    return visitor;
  }

  /** Waits until the page has shown all that follows from the last action. */
  async settled(): Promise<void> {
    await this.page.waitForSelector("main:not(.pending) #stop:disabled", { state: "attached" });
  }

  async write(source: string): Promise<void> {
    await this.page.getByLabel("Program text").focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(source);
    await this.settled();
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

  /** The program in the editor, as the browser keeps it. */
  source(): Promise<string> {
    return this.page.evaluate(
      () => (JSON.parse(localStorage.getItem("atr.shown") ?? "") as { source: string }).source,
    );
  }

  /** The value and the cost, as `atrvm run` prints them. */
  async result(): Promise<string> {
    const cost = (await this.text("#result .cost dd")).replaceAll(",", "");
    return `${await this.text("#result .value dd")}\ncost ${cost}\n`;
  }
}
