import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintKeymap, setDiagnostics, type Action, type Diagnostic } from "@codemirror/lint";
import { StateEffect, StateField, Transaction, type Range } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers, type DecorationSet } from "@codemirror/view";

import type { Fix, Problem, Span } from "../engine/protocol.ts";
import { language } from "./language.ts";
import { wrapping } from "./wrapping.ts";

/** Decorations that are replaced as a whole, and follow the text in between. */
class Layer {
  private readonly replace = StateEffect.define<DecorationSet>();

  readonly field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (marks, { effects, changes }) =>
      effects.find((effect) => effect.is(this.replace))?.value ?? marks.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });

  show(view: EditorView, marks: Range<Decoration>[]): void {
    view.dispatch({ effects: this.replace.of(Decoration.set(marks, true)) });
  }
}

interface Listeners {
  /** The user changed the text. */
  onEdit: () => void;
  onRun: () => void;
}

/** The program's text, with what is known of it marked in place. */
export class Editor {
  private readonly view: EditorView;
  private readonly remarks = new Layer();
  private readonly control = new Layer();

  constructor(parent: HTMLElement, { onEdit, onRun }: Listeners) {
    const run = (): boolean => {
      onRun();
      return true;
    };
    const isEdit = (one: Transaction): boolean => one.docChanged && !one.isUserEvent("load");
    this.view = new EditorView({
      parent,
      extensions: [
        language,
        wrapping,
        lineNumbers(),
        history(),
        bracketMatching(),
        this.remarks.field,
        this.control.field,
        // Tab is left to the browser, so that the keyboard can leave the editor.
        keymap.of([{ key: "Mod-Enter", run }, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
        EditorView.contentAttributes.of({ "aria-label": "Program text" }),
        EditorView.updateListener.of(({ transactions }) => {
          if (transactions.some(isEdit)) onEdit();
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Replaces the text. Undo brings back any that was there. */
  load(text: string): void {
    const { length } = this.view.state.doc;
    this.view.dispatch({
      changes: { from: 0, to: length, insert: text },
      selection: { anchor: 0 },
      scrollIntoView: true,
      userEvent: "load",
      annotations: Transaction.addToHistory.of(length > 0),
    });
    this.showProblems([]);
    this.showRemarks([]);
  }

  /** Applies a fix for the text `source`, unless that has changed since. */
  apply(fix: Fix, source: string): void {
    if (source === this.text) this.view.dispatch({ changes: fix.edits, userEvent: "input.fix" });
    this.view.focus();
  }

  select({ from, to }: Span): void {
    const within = (offset: number): number => Math.min(offset, this.view.state.doc.length);
    const selection = { anchor: within(from), head: within(to) };
    this.view.dispatch({ selection, scrollIntoView: true });
    this.view.focus();
  }

  showProblems(problems: Problem[]): void {
    const source = this.text;
    const action = (fix: Fix): Action => ({
      name: fix.title,
      apply: () => {
        this.apply(fix, source);
      },
    });
    const diagnostics = problems.flatMap(({ marks, severity, message, fixes }) =>
      marks.map(({ span, label }, index): Diagnostic => {
        if (index > 0) return { ...span, severity: "hint", message: label };
        const actions = fixes.map(action);
        return { ...span, severity, message: `${message}\n${label}`.trim(), actions };
      }),
    );
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  /** Shows each remark at the end of the line that has its offset. */
  showRemarks(remarks: [offset: number, text: string][]): void {
    const marks = remarks.map(([offset, text]) => {
      const { from } = this.view.state.doc.lineAt(offset);
      return Decoration.line({ attributes: { "data-remark": text } }).range(from);
    });
    this.remarks.show(this.view, marks);
  }

  /** Marks the term that the machine is at. */
  showControl(span: Span | null): void {
    const mark = Decoration.mark({ class: "control" });
    const isThere = span !== null && span.from < span.to && span.to <= this.view.state.doc.length;
    this.control.show(this.view, isThere ? [mark.range(span.from, span.to)] : []);
    // Where the editor does not scroll by itself, the whole page would jump.
    const { scrollHeight, clientHeight } = this.view.scrollDOM;
    if (isThere && scrollHeight > clientHeight + 1) {
      this.view.dispatch({ effects: EditorView.scrollIntoView(span.from, { yMargin: 60 }) });
    }
  }
}

/** Text to read, with the editor's colours. */
export function listing(text: string, label: string): EditorView {
  const extensions = [
    language,
    wrapping,
    EditorView.editable.of(false),
    EditorView.contentAttributes.of({ "aria-label": label }),
  ];
  return new EditorView({ doc: text, extensions });
}
