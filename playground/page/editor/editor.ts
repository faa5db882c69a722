import { defaultKeymap, history, historyField, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintKeymap, setDiagnostics, type Action, type Diagnostic } from "@codemirror/lint";
import {
  EditorState,
  RangeSet,
  StateEffect,
  StateField,
  type Extension,
  type Range,
  type Transaction,
} from "@codemirror/state";
import {
  Decoration,
  EditorView,
  GutterMarker,
  gutterLineClass,
  keymap,
  lineNumbers,
  type DecorationSet,
} from "@codemirror/view";

import type { Fix, Mention, Problem, Span } from "../engine/protocol.ts";
import { BLANK, type Text } from "../programs/draft.ts";
import { clauseAt } from "./clauses.ts";
import { COLOURS } from "./language.ts";
import { typesOnHover } from "./types.ts";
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

  starts(state: EditorState): number[] {
    const starts: number[] = [];
    state.field(this.field).between(0, state.doc.length, (from) => void starts.push(from));
    return starts;
  }

  show(view: EditorView, marks: Range<Decoration>[]): void {
    view.dispatch({ effects: this.replace.of(Decoration.set(marks, true)) });
  }
}

/** Keeps a line's number beside its text, under its remark. */
const UNDER_REMARK = new (class extends GutterMarker {
  override elementClass = "under-remark";
})();

/** What is stored of the editor's state, beside its text and its selection. */
const STORED = { history: historyField };

/** Characters of a text that is worth keeping when something is typed over it. */
const SHORTEST_PROGRAM = 8;

/** Whether all of a program's text is replaced at once, and not by undoing, redoing or a fix. */
function isTypedOver(edit: Transaction): boolean {
  if (["undo", "redo", "input.fix"].some((event) => edit.isUserEvent(event))) return false;
  const before = edit.startState;
  let kept = "";
  edit.changes.iterGaps((from, _, length) => (kept += before.sliceDoc(from, from + length)));
  return kept.trim() === "" && before.doc.toString().trim().length >= SHORTEST_PROGRAM;
}

interface Listeners {
  /** The user changed the text. */
  onEdit: (isTypedOver: boolean) => void;
  onRun: () => void;
  mentions: () => Promise<Mention[]>;
}

/** The program's text, with what is known of it marked in place. */
export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private readonly remarks = new Layer();
  private readonly control = new Layer();
  private language = BLANK.language;

  constructor(parent: HTMLElement, { onEdit, onRun, mentions }: Listeners) {
    const run = (): boolean => {
      onRun();
      return true;
    };
    this.extensions = [
      typesOnHover(mentions),
      wrapping,
      lineNumbers(),
      history(),
      bracketMatching(),
      this.remarks.field,
      gutterLineClass.compute([this.remarks.field], (state) =>
        RangeSet.of(
          this.remarks.starts(state).map((from) => UNDER_REMARK.range(from)),
          true,
        ),
      ),
      this.control.field,
      // Tab is left to the browser, so that the keyboard can leave the editor.
      keymap.of([{ key: "Mod-Enter", run }, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "Program text" }),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        if (docChanged) onEdit(transactions.some(isTypedOver));
      }),
    ];
    this.view = new EditorView({ parent, extensions: this.extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  get program(): Text {
    return { language: this.language, source: this.text };
  }

  /** The selection and the undo history, as JSON. */
  get editing(): unknown {
    return { ...(this.view.state.toJSON(STORED) as object), doc: undefined };
  }

  /** Shows another program. Undo reaches only into its own `editing`, if it has that. */
  load({ language, source: doc }: Text, editing: unknown): void {
    const config = { extensions: [COLOURS[language], this.extensions] };
    this.language = language;
    try {
      this.view.setState(EditorState.fromJSON({ ...(editing as object), doc }, config, STORED));
    } catch {
      this.view.setState(EditorState.create({ doc, ...config }));
    }
    this.view.scrollDOM.scrollTo(0, 0);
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

  /** Shows each remark above the line that has its offset. */
  showRemarks(remarks: [offset: number, text: string][]): void {
    const marks = remarks.map(([offset, text]) => {
      const { from } = this.view.state.doc.lineAt(offset);
      return Decoration.line({ attributes: { "data-remark": text } }).range(from);
    });
    this.remarks.show(this.view, marks);
  }

  /** Empties the remarks. Their room stays, or the text would jump with each error. */
  blankRemarks(): void {
    this.showRemarks(this.remarks.starts(this.view.state).map((from) => [from, ""]));
  }

  /** Marks the term that the machine is at, or if that has no text, the clause that it comes from. */
  showControl(term: Span | null): void {
    const isSupplied = term !== null && term.from === term.to;
    const span = isSupplied ? clauseAt(this.view.state, term.from) : term;
    const mark = Decoration.mark({ class: isSupplied ? "control supplied" : "control" });
    const isThere = span !== null && span.from < span.to && span.to <= this.view.state.doc.length;
    this.control.show(this.view, isThere ? [mark.range(span.from, span.to)] : []);
    // Where the editor does not scroll by itself, the whole page would jump.
    const { scrollHeight, clientHeight } = this.view.scrollDOM;
    if (isThere && scrollHeight > clientHeight + 1) {
      this.view.dispatch({ effects: EditorView.scrollIntoView(span.from, { yMargin: 60 }) });
    }
  }
}

/** ATR to read, with the editor's colours. */
export function listing(text: string, label: string): EditorView {
  const extensions = [
    COLOURS.atr,
    wrapping,
    EditorView.editable.of(false),
    EditorView.contentAttributes.of({ "aria-label": label }),
  ];
  return new EditorView({ doc: text, extensions });
}
