/** What the page asks of its worker, and what comes back. Spans here count bytes of UTF-8. */

export const FORMATS = ["tw", "g4", "abnf", "cfg"] as const;
export type Format = (typeof FORMATS)[number];

export type ByteSpan = readonly [start: number, end: number];

export interface Source {
  grammar: string;
  format: Format;
  /** Empty for the grammar's own entry. */
  start: string;
  /** Whether each predicate is taken as true. The page cannot run any. */
  ignoreCode: boolean;
}

export interface Problem {
  span: ByteSpan;
  /** 0 if it has no place. */
  line: number;
  column: number;
  message: string;
  notes: string[];
}

export interface Loaded {
  errors: Problem[];
  warnings: Problem[];
  isOrdered: boolean;
  hasHooks: boolean;
}

export interface Row {
  kind: "node" | "token" | "missing";
  name: string;
  detail: string;
  level: number;
  span: ByteSpan;
}

export interface Forest {
  /** Digits, or "infinite". */
  count: string;
  ambiguities: { span: ByteSpan; rule: string }[];
  reading: number;
  hasNext: boolean;
  rows: Row[];
  isCutShort: boolean;
  picture: { svg: string } | { refusal: string };
}

export interface Parsed {
  errors: Problem[];
  forest: Forest | null;
}

export interface Checked {
  verdict: "proved" | "ambiguous" | "undecided";
  assumptions: string[];
  problems: Problem[];
  example: string | null;
}

/** For each question, what it takes and what it gives. `null` means that the grammar has errors, or gives no answer. */
export interface Questions {
  load: [Record<string, never>, Loaded];
  parse: [{ input: string; ordered: boolean | null; recover: boolean; reading: number }, Parsed | null];
  complete: [{ input: string; offset: number }, { span: ByteSpan; literals: string[] } | null];
  check: [Record<string, never>, Checked | null];
  generate: [{ seed: number }, string | null];
}

export type Request = { [K in keyof Questions]: { kind: K; source: Source; with: Questions[K][0] } }[keyof Questions];

export type Reply = { json: string } | { failure: string };
