/** Problems, as marks in an editor and as a list under it. The list is how a keyboard reaches them. */

import type { Diagnostic } from "@codemirror/lint";
import { element } from "./dom.ts";
import type { Editor } from "./editor.ts";
import { spansOf } from "./offsets.ts";
import type { Problem } from "./protocol.ts";

export type Rated = Problem & { severity: Diagnostic["severity"] };

export function rated(severity: Rated["severity"], problems: Problem[]): Rated[] {
  return problems.map((problem) => ({ ...problem, severity }));
}

/** `marks` are marked in the editor too, but are not listed. */
export function showProblems(editor: Editor, list: HTMLElement, problems: Rated[], marks: Diagnostic[] = []): void {
  const spanOf = spansOf(editor.text);
  const placed = problems.filter(({ line }) => line > 0);
  editor.mark([...placed.map(({ span, severity, message }) => ({ ...spanOf(span), severity, message })), ...marks]);
  list.replaceChildren(
    ...problems.map(({ span, line, column, severity, message, notes }) => {
      const place = element("button", "place", `${line}:${column}`);
      place.onclick = () => editor.select(spanOf(span));
      const lines = notes.map((note) => element("div", "note", note));
      return element("li", severity, line > 0 ? place : "", message, ...lines);
    }),
  );
}
