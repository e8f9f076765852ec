/** The forest, as Tailwood draws it. */

import { element } from "./dom.ts";
import { Nodes, reveal } from "./nodes.ts";
import type { Span } from "./offsets.ts";
import type { ByteSpan, Forest } from "./protocol.ts";

/** A wide picture shrinks to fit, but no further than this share of its size. Then it scrolls. */
const LEAST_SCALE = 0.6;

export class PictureView {
  readonly #view: HTMLElement;
  readonly #nodes: Nodes;

  constructor(view: HTMLElement, point: (span: Span | null) => void) {
    this.#view = view;
    this.#nodes = new Nodes(view, point);
  }

  show(picture: Forest["picture"] | undefined, spanOf: (span: ByteSpan) => Span): void {
    if (!picture || "refusal" in picture) {
      this.#nodes.replace([]);
      this.#view.replaceChildren(picture ? element("p", "aside", picture.refusal) : "");
      return;
    }
    // Tailwood escapes all text in it, and the page's policy would run no script if it did not.
    const svg = document.importNode(new DOMParser().parseFromString(picture.svg, "image/svg+xml").documentElement, true);
    svg.style.minWidth = `${Number(svg.getAttribute("width")) * LEAST_SCALE}px`;
    const spans = [...svg.querySelectorAll("[data-span]")].map((node): [Element, Span] => {
      const [start = 0, end = 0] = (node.getAttribute("data-span") ?? "").split(" ").map(Number);
      return [node, spanOf([start, end])];
    });
    this.#nodes.replace(spans);
    this.#view.replaceChildren(svg);
  }

  pointAt(offset: number | null): void {
    reveal(this.#view, this.#nodes.pointAt(offset));
  }
}
