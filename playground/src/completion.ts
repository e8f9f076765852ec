/** Completion in the input, from the grammar. */

import { autocompletion, type CompletionSource } from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import type { Engine } from "./engine.ts";
import { byteOffset, spansOf } from "./offsets.ts";
import type { Source } from "./protocol.ts";

export function completion(engine: Engine, source: () => Source): Extension {
  const offers: CompletionSource = async ({ state, pos, explicit }) => {
    const input = state.doc.toString();
    const found = await engine.ask("complete", source(), { input, offset: byteOffset(input, pos) }).catch(() => null);
    if (!found) return null;
    const { from, to } = spansOf(input)(found.span);
    // Unasked, only the rest of a word is offered. Else Enter could never make a new line.
    const literals = found.literals.filter((literal) => explicit || (from < pos && literal !== input.slice(from, to)));
    const options = literals.map((label) => ({ label, displayLabel: JSON.stringify(label).slice(1, -1) }));
    return { from, to, options, filter: false };
  };
  return autocompletion({ override: [offers], icons: false });
}
