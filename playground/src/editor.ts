/** One CodeMirror editor, with problems and a pointed-at span marked in place. */

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { Annotation, Compartment, EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { Span } from "./offsets.ts";

const byProgram = Annotation.define<true>();
const pointAt = StateEffect.define<Span | null>();

const pointed = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, transaction) {
    const effect = transaction.effects.find((one) => one.is(pointAt));
    if (!effect) return marks.map(transaction.changes);
    const span = effect.value;
    if (!span || span.from >= span.to || span.to > transaction.newDoc.length) return Decoration.none;
    return Decoration.set(Decoration.mark({ class: "pointed" }).range(span.from, span.to));
  },
  provide: (field) => EditorView.decorations.from(field),
});

export interface Listeners {
  /** The user changed the text. */
  edited(): void;
  /** The cursor or the pointer is at this offset, or has left. */
  pointed?(offset: number | null): void;
}

export class Editor {
  readonly #view: EditorView;
  readonly #extras = new Compartment();

  constructor(parent: HTMLElement, label: string, listeners: Listeners) {
    const extensions = [
      // A carriage return stays a character, since a grammar may ask for it.
      EditorState.lineSeparator.of("\n"),
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.lineWrapping,
      lineNumbers(),
      history(),
      bracketMatching(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      pointed,
      this.#extras.of([]),
      EditorView.updateListener.of((update) => {
        if (update.transactions.some((one) => one.annotation(byProgram))) return;
        if (update.docChanged) listeners.edited();
        else if (update.selectionSet) listeners.pointed?.(update.state.selection.main.head);
      }),
      EditorView.domEventHandlers({
        mousemove: (event, view) => listeners.pointed?.(view.posAtCoords(event)),
        mouseleave: () => listeners.pointed?.(null),
      }),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  set text(text: string) {
    const changes = { from: 0, to: this.#view.state.doc.length, insert: text };
    this.#view.dispatch({ changes, annotations: byProgram.of(true) });
  }

  set extras(extension: Extension) {
    this.#view.dispatch({ effects: this.#extras.reconfigure(extension) });
  }

  mark(diagnostics: Diagnostic[]): void {
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  point(span: Span | null): void {
    this.#view.dispatch({ effects: pointAt.of(span) });
  }

  select({ from, to }: Span): void {
    const end = this.#view.state.doc.length;
    this.#view.dispatch({ selection: { anchor: Math.min(from, end), head: Math.min(to, end) }, scrollIntoView: true });
    this.#view.focus();
  }
}
