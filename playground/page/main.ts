/** The page: the session says which program it holds, and the output follows from that. */

import { CallForm } from "./call-form.ts";
import { find } from "./dom.ts";
import { Editor } from "./editor/editor.ts";
import type { Mention } from "./engine/protocol.ts";
import { Fields } from "./fields.ts";
import { Output } from "./output.ts";
import type { Language, Text } from "./programs/draft.ts";
import { Session } from "./programs/session.ts";
import type { Work } from "./programs/shelf.ts";
import { followTheme } from "./theme.ts";

/** Milliseconds without a key after which the program is checked and run. */
const PAUSE = 250;

const editor = new Editor(find("#editor", HTMLElement), { onEdit, onRun: refresh, mentions });
const languages = find("#language", HTMLSelectElement);
const form = new CallForm(onChange);
const session = new Session({ get, load, notify });
/** There is none until the engine has been fetched. */
let output: Output | null = null;
let pause: number | undefined;
/** Whether the user has changed the program since it was loaded. Looking at one stores nothing. */
let isChanged = false;

function get(): Work {
  return { ...editor.program, ...form.fields.stored, editing: editor.editing };
}

function load(work: Work): void {
  isChanged = false;
  show(work, work.editing, new Fields(work.fields, work.typed));
  refresh();
}

function show(text: Text, editing: unknown, fields: Fields): void {
  output?.clear();
  languages.value = find("main", HTMLElement).dataset.language = text.language;
  editor.load(text, editing);
  form.load(fields, text.language);
}

async function mentions(): Promise<Mention[]> {
  return (await output?.mentions()) ?? [];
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

function onEdit(isTypedOver: boolean): void {
  if (isTypedOver) {
    output?.clear();
    form.fields.passOn();
    form.show();
  } else output?.outdate();
  onChange(isTypedOver);
}

function onChange(isAnother = false): void {
  isChanged = true;
  notify("");
  session.save(isAnother);
  setPending(true);
  clearTimeout(pause);
  pause = window.setTimeout(refresh, PAUSE);
}

async function fetchEngine(): Promise<WebAssembly.Module> {
  // Not every static server knows WebAssembly's media type, which streaming needs.
  const response = await fetch(new URL("engine.wasm", import.meta.url));
  return WebAssembly.compile(await response.arrayBuffer());
}

followTheme();
languages.addEventListener("change", () => {
  show({ source: editor.text, language: languages.value as Language }, editor.editing, form.fields);
  onChange();
});
find("#share", HTMLElement).addEventListener("click", () => {
  session.share().catch((error: unknown) => {
    notify(error instanceof Error ? error.message : String(error));
  });
});
find("#call", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  refresh();
});

try {
  const [module] = await Promise.all([fetchEngine(), session.open()]);
  output = new Output(module, editor, form, () => {
    if (isChanged) session.amend();
  });
  refresh();
} catch (error) {
  find("#verdict", HTMLElement).textContent = `The compiler could not be loaded: ${String(error)}`;
}
