/** The nodes of a view, each with the text that it covers. Pointing goes both ways. */

import type { Span } from "./offsets.ts";

export class Nodes {
  #spans = new Map<Element, Span>();
  #pointed: Element[] = [];

  /** `point` hears of the span of the node under the pointer or in focus. */
  constructor(view: HTMLElement, point: (span: Span | null) => void) {
    const enter = ({ target }: Event) => {
      const node = target instanceof Element ? target.closest("[data-span]") : null;
      point((node && this.#spans.get(node)) ?? null);
    };
    view.addEventListener("pointerover", enter);
    view.addEventListener("focusin", enter);
    view.addEventListener("pointerleave", () => point(null));
    view.addEventListener("focusout", () => point(null));
  }

  replace(spans: [Element, Span][]): void {
    this.#spans = new Map(spans);
  }

  /** Marks the nodes with the shortest span around `offset`, and returns the first. */
  pointAt(offset: number | null): Element | undefined {
    const around = [...this.#spans].filter(([, { from, to }]) => offset !== null && from <= offset && offset < to);
    const shortest = Math.min(...around.map(([, { from, to }]) => to - from));
    this.#pointed.forEach((node) => node.classList.remove("pointed"));
    this.#pointed = around.filter(([, { from, to }]) => to - from === shortest).map(([node]) => node);
    this.#pointed.forEach((node) => node.classList.add("pointed"));
    return this.#pointed[0];
  }
}

/** Scrolls `view`, and never the page, until `node` shows. */
export function reveal(view: HTMLElement, node: Element | undefined): void {
  if (!node) return;
  const [outer, inner] = [view.getBoundingClientRect(), node.getBoundingClientRect()];
  const beyond = (start: number, end: number) => (start < 0 ? start : Math.max(0, Math.min(start, end)));
  view.scrollBy(beyond(inner.left - outer.left, inner.right - outer.right), beyond(inner.top - outer.top, inner.bottom - outer.bottom));
}
