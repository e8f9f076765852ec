/** Runs Tailwood away from the page. It keeps the last grammar, with its caches. */

import init, { Session } from "../wasm/pkg/engine.js";
import moduleUrl from "../wasm/pkg/engine_bg.wasm?url";
import type { Reply, Request, Source } from "./protocol.ts";

const ready = init({ module_or_path: moduleUrl });
let last: { key: string; session: Session } | undefined;

function sessionFor({ grammar, format, start, ignoreCode }: Source): Session {
  const key = JSON.stringify([grammar, format, start, ignoreCode]);
  if (last?.key !== key) {
    last?.session.free();
    last = { key, session: new Session(grammar, format, start, ignoreCode) };
  }
  return last.session;
}

function answer(request: Request): string {
  const session = sessionFor(request.source);
  switch (request.kind) {
    case "load":
      return session.loaded();
    case "parse":
      return session.parse(request.with.input, request.with.ordered, request.with.recover, request.with.reading);
    case "complete":
      return session.complete(request.with.input, request.with.offset);
    case "check":
      return session.check();
    case "generate":
      return session.generate(request.with.seed);
  }
}

onmessage = ({ data }: MessageEvent<Request>) => {
  void ready
    .then((): Reply => ({ json: answer(data) }))
    .catch((cause: unknown): Reply => ({ failure: String(cause) }))
    .then((reply) => postMessage(reply));
};
