/** Joins the controls, the engine and the views. */

import { completion } from "./completion.ts";
import { byId } from "./dom.ts";
import { Editor } from "./editor.ts";
import { Engine } from "./engine.ts";
import { EXAMPLES, FIRST } from "./examples.ts";
import { highlighting } from "./highlight.ts";
import { fromFragment, type State, toFragment } from "./link.ts";
import { type Span, spansOf } from "./offsets.ts";
import { PictureView } from "./picture.ts";
import { rated, showProblems } from "./problems.ts";
import { type Checked, type Forest, FORMATS, type Loaded, type Parsed } from "./protocol.ts";
import "./style.css";
import { TreeView } from "./tree.ts";

const LONGEST_COUNT = 15;
const VERDICTS: Record<Checked["verdict"], string> = {
  proved: "Proved: no text has two trees.",
  ambiguous: "Ambiguous: some text has two trees.",
  undecided: "Not decided: no proof, and no text with two trees was found.",
};

const button = (id: string) => byId(id, HTMLButtonElement);
const part = (id: string) => byId(id, HTMLElement);
const [examples, format] = [byId("examples", HTMLSelectElement), byId("format", HTMLSelectElement)];
const start = byId("start", HTMLInputElement);
const ignoreCode = byId("ignore-code", HTMLInputElement);
const [ordered, recover] = [byId("ordered", HTMLInputElement), byId("recover", HTMLInputElement)];

const engine = new Engine();
let state = FIRST;
/** The last check, while its grammar stands. */
let checked: Checked | null = null;
let isRefreshing = false;

const grammar = new Editor(part("grammar"), "Grammar", { edited: () => change({ grammar: grammar.text }) });
const input = new Editor(part("input"), "Input", {
  edited: () => change({ input: input.text }),
  pointed: (offset) => [tree, picture].forEach((view) => view.pointAt(offset)),
});
const point = (span: Span | null) => input.point(span);
const [tree, picture] = [new TreeView(part("tree"), point), new PictureView(part("forest"), point)];

function change(changes: Partial<State>): void {
  const next = { ...state, reading: 0, ...changes };
  if (!hasSameGrammar(next)) checked = null;
  if (grammar.text !== next.grammar) grammar.text = next.grammar;
  if (input.text !== next.input) input.text = next.input;
  if (state.format !== next.format) grammar.extras = highlighting(next.format);
  if (start.value.trim() !== next.start) start.value = next.start;
  [format.value, ignoreCode.checked, recover.checked, state] = [next.format, next.ignoreCode, next.recover, next];
  void refresh();
}

function hasSameGrammar(other: State): boolean {
  return (["grammar", "format", "start", "ignoreCode"] as const).every((key) => other[key] === state[key]);
}

/** Shows the latest state. Changes that come meanwhile are taken together, so typing never queues up work. */
async function refresh(): Promise<void> {
  if (isRefreshing) return;
  isRefreshing = true;
  part("results").ariaBusy = "true";
  for (let shown: State | undefined; shown !== state; ) {
    shown = state;
    try {
      history.replaceState(null, "", `#${await toFragment(shown)}`);
    } catch {
      part("notice").textContent = "The link in the address bar is not up to date.";
    }
    try {
      const loaded = await engine.ask("load", shown, {});
      const parsed = await engine.ask("parse", shown, shown);
      if (shown === state) show(loaded, parsed);
    } catch (failure) {
      showForest(null, messageOf(failure));
    }
  }
  isRefreshing = false;
  part("results").ariaBusy = "false";
}

function messageOf(failure: unknown): string {
  return failure instanceof Error ? failure.message : String(failure);
}

function show(loaded: Loaded, parsed: Parsed | null): void {
  const obstacles = rated("warning", checked?.problems ?? []);
  showProblems(grammar, part("grammar-problems"), [...rated("error", loaded.errors), ...obstacles, ...rated("warning", loaded.warnings)]);
  const assumed = checked?.verdict === "proved" ? checked.assumptions.map((one) => ` This assumes that ${one}.`) : [];
  part("verdict").textContent = checked && VERDICTS[checked.verdict] + assumed.join("");
  button("example").hidden = typeof checked?.example !== "string";
  part("code").hidden = !loaded.hasHooks && !state.ignoreCode;
  ordered.checked = state.ordered ?? loaded.isOrdered;
  button("check").disabled = button("generate").disabled = !parsed;

  const [spanOf, forest, errors] = [spansOf(state.input), parsed?.forest ?? null, parsed?.errors ?? []];
  const ambiguities = (forest?.ambiguities ?? []).map(({ span, rule }) => {
    return { ...spanOf(span), severity: "info" as const, message: `this ${rule} has several readings` };
  });
  showProblems(input, part("input-problems"), rated("error", errors), ambiguities);
  const repairs = errors.length > 0 ? `, after ${counted(String(errors.length), "repair")}` : "";
  showForest(forest, forest ? counted(forest.count, "reading") + repairs : parsed ? "No reading" : "The grammar has errors");
}

function counted(count: string, thing: string): string {
  if (count === "infinite") return `Infinitely many ${thing}s`;
  if (count.length > LONGEST_COUNT) return `About ${count[0]}.${count.slice(1, 3)} × 10^${count.length - 1} ${thing}s`;
  return `${Number(count).toLocaleString("en")} ${thing}${count === "1" ? "" : "s"}`;
}

function showForest(forest: Forest | null, summary: string): void {
  const spanOf = spansOf(state.input);
  part("count").textContent = summary;
  part("reading").textContent = forest && `Reading ${forest.reading + 1}`;
  // Not `disabled`, which would throw the keyboard's focus away at the last reading.
  step("previous", forest && forest.reading > 0 ? forest.reading - 1 : null);
  step("next", forest?.hasNext ? forest.reading + 1 : null);
  tree.show(forest, spanOf);
  picture.show(forest?.picture, spanOf);
}

function step(id: string, reading: number | null): void {
  button(id).ariaDisabled = String(reading === null);
  button(id).onclick = reading === null ? null : () => change({ reading });
}

/** Makes a button do `work`, which gives what to tell the user, if anything. */
function onClick(id: string, work: () => Promise<string>): void {
  button(id).onclick = () => {
    part("notice").textContent = "Working…";
    void work()
      .catch(messageOf)
      .then((notice) => (part("notice").textContent = notice));
  };
}

async function openLink(): Promise<void> {
  const linked = location.hash ? await fromFragment(location.hash.slice(1)) : FIRST;
  part("notice").textContent = linked ? "" : "This link is damaged, or is of a later version of the playground.";
  change(linked ?? state);
}

onClick("check", async () => {
  const asked = state;
  const answer = await engine.ask("check", asked, {});
  if (hasSameGrammar(asked)) checked = answer;
  change({ reading: state.reading });
  return "";
});
onClick("generate", async () => {
  const sentence = await engine.ask("generate", state, { seed: Math.floor(Math.random() * 2 ** 32) });
  if (sentence === null) return "No sentence was found.";
  change({ input: sentence });
  return "";
});
onClick("share", async () => {
  await navigator.clipboard.writeText(new URL(`#${await toFragment(state)}`, location.href).href);
  return "The link is copied.";
});
button("example").onclick = () => change({ input: checked?.example ?? state.input, ordered: false });
examples.append(...[...EXAMPLES.keys()].map((name) => new Option(name)));
examples.onchange = () => change(EXAMPLES.get(examples.value) ?? {});
format.onchange = () => change({ format: FORMATS.find((one) => one === format.value) ?? "tw" });
start.oninput = () => change({ start: start.value.trim() });
ignoreCode.onchange = () => change({ ignoreCode: ignoreCode.checked });
ordered.onchange = () => change({ ordered: ordered.checked });
recover.onchange = () => change({ recover: recover.checked });
onhashchange = () => void openLink();

grammar.extras = highlighting(state.format);
input.extras = completion(engine, () => state);
void openLink();
