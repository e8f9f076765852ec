/** One tree, as a flat list of rows, so that its depth costs the page nothing. */

import { element } from "./dom.ts";
import { Nodes, reveal } from "./nodes.ts";
import type { Span } from "./offsets.ts";
import type { ByteSpan, Forest, Row } from "./protocol.ts";

const DEEPEST_INDENT = 40;

export class TreeView {
  readonly #view: HTMLElement;
  readonly #nodes: Nodes;

  constructor(view: HTMLElement, point: (span: Span | null) => void) {
    this.#view = view;
    this.#nodes = new Nodes(view, point);
    view.onkeydown = (event) => this.#move(event);
  }

  show(forest: Forest | null, spanOf: (span: ByteSpan) => Span): void {
    const rows = (forest?.rows ?? []).map((row): [HTMLElement, Span] => [rowElement(row), spanOf(row.span)]);
    if (rows[0]) rows[0][0].tabIndex = 0;
    this.#nodes.replace(rows);
    const more = forest?.isCutShort ? [element("p", "aside", `Only the first ${rows.length} rows are shown.`)] : [];
    this.#view.replaceChildren(...rows.map(([row]) => row), ...more);
  }

  pointAt(offset: number | null): void {
    reveal(this.#view, this.#nodes.pointAt(offset));
  }

  /** The tree is one stop for Tab, and the arrows move within it. */
  #move(event: KeyboardEvent): void {
    const rows = [...this.#view.querySelectorAll<HTMLElement>("[role=treeitem]")];
    const at = rows.findIndex((row) => row === event.target);
    const level = (index: number) => Number(rows[index]?.ariaLevel);
    const targets: Record<string, number> = {
      ArrowDown: at + 1,
      ArrowUp: at - 1,
      ArrowLeft: rows.findLastIndex((_, index) => index < at && level(index) < level(at)),
      ArrowRight: level(at + 1) > level(at) ? at + 1 : at,
      Home: 0,
      End: rows.length - 1,
    };
    const [from, to] = [rows[at], rows[targets[event.key] ?? -1]];
    if (!from || !to) return;
    event.preventDefault();
    [from.tabIndex, to.tabIndex] = [-1, 0];
    to.focus();
  }
}

function rowElement({ kind, name, detail, level, span }: Row): HTMLElement {
  const text = { node: name, token: JSON.stringify(name), missing: `missing ${name}` }[kind];
  const row = element("div", kind, text, detail && detail !== text ? element("span", "aside", ` ${detail}`) : "");
  row.role = "treeitem";
  row.ariaLevel = String(level);
  row.tabIndex = -1;
  row.dataset.span = span.join(" ");
  row.style.paddingLeft = `${Math.min(level, DEEPEST_INDENT) * 2 - 1}ch`;
  return row;
}
