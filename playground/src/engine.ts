/** The page's side of the worker: one question at a time, and a new worker if one takes too long or fails. */

import type { Questions, Reply, Source } from "./protocol.ts";

/** Parses stop by their own limits. This is for all else, such as a huge grammar or a far-off reading. */
const MOST_SECONDS = 20;

export class Engine {
  #worker: Worker | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  /** Rejects with an `Error` whose message is meant for the user. */
  ask<K extends keyof Questions>(kind: K, source: Source, question: Questions[K][0]): Promise<Questions[K][1]> {
    const answer = this.#turn.then(() => this.#send({ kind, source, with: question }));
    this.#turn = answer.catch(() => undefined);
    return answer.then((json) => JSON.parse(json) as Questions[K][1]);
  }

  #send(request: object): Promise<string> {
    const worker = (this.#worker ??= new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }));
    return new Promise((resolve, reject) => {
      const fail = (message: string) => {
        clearTimeout(timer);
        worker.terminate();
        this.#worker = undefined;
        reject(new Error(message));
      };
      const timer = setTimeout(() => fail(`Stopped after ${MOST_SECONDS} seconds.`), MOST_SECONDS * 1000);
      worker.onerror = () => fail("The parser could not be started.");
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        clearTimeout(timer);
        if ("json" in data) resolve(data.json);
        else fail(`The parser stopped: ${data.failure}`);
      };
      worker.postMessage(request);
    });
  }
}
