/** The page: one draft, which comes from a link, the browser's storage or the examples. */

import { CallForm } from "./call-form.ts";
import { find } from "./dom.ts";
import { fromLink, isLink, keep, kept, toLink, type Draft } from "./draft.ts";
import { Editor } from "./editor/editor.ts";
import { Menu } from "./menu.ts";
import { Output } from "./output.ts";
import { followTheme } from "./theme.ts";

/** Milliseconds without a key after which the program is checked and run. */
const PAUSE = 250;

const editor = new Editor(find("#editor", HTMLElement), { onEdit, onRun: refresh });
const form = new CallForm(onChange);
const menu = new Menu((chosen) => {
  forgetLink();
  load(chosen);
});
/** There is none until the engine has been fetched. */
let output: Output | null = null;
let pause: number | undefined;

function draft(): Draft {
  return { source: editor.text, fields: form.fields };
}

function notify(text: string): void {
  find("#notice", HTMLElement).textContent = text;
}

/** Says whether the output has yet to start on what the user did. */
function setPending(isPending: boolean): void {
  find("main", HTMLElement).classList.toggle("pending", isPending);
}

function refresh(): void {
  clearTimeout(pause);
  void output?.refresh();
  setPending(output === null);
}

function load({ source, fields }: Draft): void {
  output?.clear();
  editor.load(source);
  form.load(fields);
  keep("shown", draft());
  menu.show(editor.text);
  refresh();
}

function onEdit(): void {
  output?.outdate();
  keep("edited", draft());
  onChange();
}

function onChange(): void {
  forgetLink();
  if (kept("edited")?.source === editor.text) keep("edited", draft());
  if (!keep("shown", draft())) notify("The browser does not keep this program across a reload.");
  menu.show(editor.text);
  setPending(true);
  clearTimeout(pause);
  pause = window.setTimeout(refresh, PAUSE);
}

/** The address no longer holds what the page shows. */
function forgetLink(): void {
  notify("");
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}

async function share(): Promise<void> {
  history.replaceState(null, "", await toLink(draft()));
  try {
    await navigator.clipboard.writeText(location.href);
    notify("The link is copied. It holds the program and its arguments.");
  } catch {
    notify("Copy the link from the address bar. It holds the program and its arguments.");
  }
}

async function open(): Promise<void> {
  const hasLink = isLink(location.hash);
  const linked = hasLink ? await fromLink(location.hash) : null;
  notify(hasLink && !linked ? "That link is damaged or cut short, so it was not opened." : "");
  load(linked ?? kept("shown") ?? menu.first);
}

async function fetchEngine(): Promise<WebAssembly.Module> {
  // Not every static server knows WebAssembly's media type, which streaming needs.
  const response = await fetch(new URL("engine.wasm", import.meta.url));
  return WebAssembly.compile(await response.arrayBuffer());
}

followTheme();
addEventListener("hashchange", () => void open());
find("#share", HTMLElement).addEventListener("click", () => {
  share().catch((error: unknown) => {
    notify(error instanceof Error ? error.message : String(error));
  });
});
find("#call", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  refresh();
});

try {
  const [module] = await Promise.all([fetchEngine(), open()]);
  output = new Output(module, editor, form);
  refresh();
} catch (error) {
  find("#verdict", HTMLElement).textContent = `The compiler could not be loaded: ${String(error)}`;
}
