/** Colours for the text of a grammar. They need only be roughly right, so a few patterns do. */

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import type { Format } from "./protocol.ts";

type Style = "comment" | "string" | "keyword" | "meta";

const SLASH_COMMENT = /^\/\/.*|^\/\*.*?(\*\/|$)/;

const PATTERNS: Record<Format, [Style, RegExp][]> = {
  tw: [
    ["comment", SLASH_COMMENT],
    ["string", /^r(#*)".*?("\1|$)|^"(\\.|[^"\\])*"?/],
    ["meta", /^#!?\[\w+(\(.*?\))?\]|^=> *\w+/],
    ["keyword", /^(skip|token|fragment|soft|pub|extern|include|flag|hook|override|editor|EOF)\b/],
  ],
  g4: [
    ["comment", SLASH_COMMENT],
    ["string", /^'(\\.|[^'\\])*'?|^\[(\\.|[^\]\\])*\]?/],
    ["meta", /^# *\w+|^-> *\w+/],
    ["keyword", /^(grammar|lexer|parser|fragment|mode|options)\b/],
  ],
  abnf: [
    ["comment", /^;.*/],
    ["string", /^"[^"]*"?|^%[bdx][\dA-Fa-f.-]+/],
  ],
  cfg: [
    ["comment", /^#.*/],
    ["string", /^'[^']*'?|^"[^"]*"?/],
    ["meta", /^\[[\d.]+\]/],
  ],
};

const style = HighlightStyle.define(
  (["comment", "string", "keyword", "meta"] as const).map((name) => ({ tag: tags[name], class: `syntax-${name}` })),
);

export function highlighting(format: Format): Extension {
  const language = StreamLanguage.define({
    token(stream) {
      const found = PATTERNS[format].find(([, pattern]) => stream.match(pattern));
      if (!found && !stream.match(/^\w+/)) stream.next();
      return found?.[0] ?? null;
    },
  });
  return [language, syntaxHighlighting(style)];
}
