// Everything that passes between the page and the box.
import { ask, toast } from "./dom.js";
import { queryOf } from "./words.js";

/** The box answers at least once a second, so this much silence is a lost link. */
const SILENCE_MS = 3500;

/** A browser opens six connections to one host, and slow plots must leave some for the state and for actions. */
const MOST_READS = 3;

/** The finished line that the page shows in place of the one being shot, if any. */
export const finished = new URLSearchParams(location.search).get("finished");

let line = "";
let reading = 0;
/** @type {((value?: unknown) => void)[]} */
const waiting = [];

/** @param {number} ms */
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @param {Response} response */
async function answerOf(response) {
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** @param {string} route @param {Params} [params] */
export async function read(route, params = {}) {
  if (reading >= MOST_READS) await new Promise((resolve) => waiting.push(resolve));
  else reading++;
  try {
    return await answerOf(await fetch(`api/${route}?${queryOf({ ...params, finished })}`, { signal: AbortSignal.timeout(20_000) }));
  } finally {
    const next = waiting.shift();
    if (next) next();
    else reading--;
  }
}

/**
 * Keeps something on the page in step with a route. One request is out at a time, the newest wish is the one that is
 * fetched next, and a request that failed is made again at the next call.
 * @template T
 * @param {string} route @param {(answer: T, params: Params) => void} show @param {(cause: string) => void} [fail]
 */
export function follower(route, show, fail) {
  /** @type {{key: string, params: Params} | null} */
  let wanted = null;
  let shown = "";
  let busy = false;

  /** @param {Params} params @param {string} version differs whenever the answer may */
  return async (params, version) => {
    wanted = { key: `${queryOf(params)} ${version}`, params };
    if (busy) return;
    busy = true;
    try {
      while (wanted.key !== shown) {
        const { key, params: asked } = wanted;
        shown = "";
        show(await read(route, asked), asked);
        shown = key;
      }
    } catch (error) {
      fail?.(error instanceof Error && error.name === "Error" ? error.message : "no answer from the box");
    } finally {
      busy = false;
    }
  };
}

/** @param {string} token */
export const keepToken = (token) => localStorage.setItem("token", token);

/**
 * Sends an action, asking for the token if the box wants one. Null if it was not done, and the user has then been told why.
 * @param {string} route @param {object} body
 */
export async function act(route, body) {
  try {
    for (let tries = 0; ; tries++) {
      const token = (localStorage.getItem("token") ?? "").replace(/[^!-~]/g, "");
      const response = await fetch(`api/${route}?${queryOf({ line })}`, {
        method: "POST",
        headers: { "Content-Type": "application/json", Authorization: `Bearer ${token}` },
        body: JSON.stringify(body),
      });
      if (response.status !== 401) return await answerOf(response);
      const typed = await ask({
        title: "Token",
        detail:
          tries > 0
            ? "That is not the box's token."
            : "Actions need the token in the box's settings, or the one that it printed at its start.",
        confirm: "Unlock",
      });
      if (typed === null) throw new Error("It needs the token.");
      keepToken(typed);
    }
  } catch (error) {
    toast(
      error instanceof Error && error.name === "Error"
        ? `Not done. ${error.message}`
        : "The box did not answer, so that may not have been done.",
    );
    return null;
  }
}

/**
 * Follows the box for as long as the page is open.
 * @param {(state: State) => void} heard
 * @param {(seconds: number) => void} lost called over and over with the length of the silence
 */
export async function listen(heard, lost) {
  let lastHeard = performance.now();
  /** @type {number | null} */
  let after = null;
  setInterval(() => {
    const silence = performance.now() - lastHeard;

    // A hidden tab's timers are slowed to one a minute, so its silence says nothing of the box.
    if (silence > SILENCE_MS && !document.hidden) lost(silence / 1000);
  }, 250);

  for (;;) {
    /** @type {State | null} */
    const state = await fetch(`api/state?${queryOf({ after, finished })}`, { signal: AbortSignal.timeout(2 * SILENCE_MS) })
      .then((response) => {
        // The box has come back unable to run, and has another page that says why.
        if (response.headers.has("Fieldqc-Standby")) location.reload();
        if (response.status === 410) location.replace("/");
        return answerOf(response);
      })
      .catch(() => null);
    after = state?.revision ?? null;
    if (state) {
      lastHeard = performance.now();
      line = state.line;
      try {
        heard(state);
      } catch (error) {
        reportError(error);
      }
    }

    // A flood of shots is shown a few times a second, not shot by shot.
    await sleep(state ? 200 : 700);
  }
}
