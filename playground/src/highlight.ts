/** Colours for the text of a grammar. They need only be roughly right, so a few patterns do. */

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import type { Format } from "./protocol.ts";

const TAGS = {
  comment: tags.comment,
  string: tags.string,
  keyword: tags.keyword,
  meta: tags.meta,
  condition: tags.controlOperator,
};

type Style = keyof typeof TAGS;

const SLASH_COMMENT = /^\/\/.*|^\/\*.*?(\*\/|$)/;

const PATTERNS: Record<Format, [Style, RegExp][]> = {
  tw: [
    ["comment", SLASH_COMMENT],
    ["string", /^r(#*)".*?("\1|$)|^"(\\.|[^"\\])*"?/],
    // The strings in an attribute may have brackets. A string matches in just one way, or an open one would take ages.
    ["meta", /^#!?\[(r(#*)"(?:(?!"\2).)*"\2|"(\\.|[^"\\])*"|(?!r#*")[^\]"])*\]|^=>\?? *\w*/],
    // A predicate, a lookahead or a flag; flags that are set; a named level; and tokens that must touch.
    ["condition", /^[&!](\{[^}]*\}|~?\w*)|^\[ *[+-][\w ,+-]*\]|^@\w*|^~/],
    ["keyword", /^(EOF|NEWLINE|INDENT|DEDENT|OPEN|NEXT|CLOSE)\b|^\|=/],
    // These words may also be names, so each must be followed by what its form takes.
    ["keyword", /^(skip|token|fragment|soft|pub|extern|include|use|flag|hook|override|fn|scan)(?= +[\w"#])/],
    ["keyword", /^editor(?= *\{)|^(scope|define|refer|builtin|highlight|in)(?= +\w)|^(after|import)(?= *= *\w+[.:])/],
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

const style = HighlightStyle.define(Object.entries(TAGS).map(([name, tag]) => ({ tag, class: `syntax-${name}` })));

export function highlighting(format: Format): Extension {
  const language = StreamLanguage.define({
    tokenTable: TAGS,
    token(stream) {
      const found = PATTERNS[format].find(([, pattern]) => stream.match(pattern));
      if (!found && !stream.match(/^\w+/)) stream.next();
      return found?.[0] ?? null;
    },
  });
  return [language, syntaxHighlighting(style)];
}
