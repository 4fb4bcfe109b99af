// Answers from the server, asked for once and then read at no cost.

const KEPT = 12;
const REST_MS = 300;
const RETRY_MS = 5000;
const UNREACHABLE = "The server is not answering. This will fill in when it is back.";

/** What a map says until a layer that needs every draw arrives. */
export function drawsProgress(fraction) {
  if (fraction === 0) return "Waiting for a free worker…";
  return `Going through the posterior draws…${fraction ? ` ${Math.round(100 * fraction)}%` : ""}`;
}

/** With `onProgress`, the server may say how far its workers are, and is then asked again. */
export async function request(url, onProgress) {
  const options = onProgress && { headers: { Prefer: "respond-async" } };
  const ask = () => fetch(url, options).catch(() => Promise.reject(new Error(UNREACHABLE)));
  let response = await ask();
  for (; response.status === 202; response = await ask()) onProgress(await response.json());
  const isJson = response.headers.get("Content-Type")?.includes("json");
  if (!response.ok && !isJson) throw new Error("The server could not work this out. Its log says why.");
  if (!isJson) return new Float32Array(await response.arrayBuffer());
  const answer = await response.json();
  if (answer.problem) throw new Error(answer.problem);
  return answer;
}

/** One question at a time: those passed over while an answer is awaited are never sent. */
export class Remote {
  answers = new Map();
  busy = false;
  progress = {};

  constructor(onAnswer) {
    this.onAnswer = onAnswer;
  }

  /** { value }, { problem }, or while waiting perhaps { fraction }. */
  get(url) {
    if (!this.answers.has(url) && !this.busy) this.#ask(url);
    return this.answers.get(url) ?? this.progress;
  }

  /** As `get`, for a question that changes with the time: it is sent once the slider comes to rest. */
  atRest(url, { playing }) {
    clearTimeout(this.resting);
    if (!this.answers.has(url) && !playing) this.resting = setTimeout(() => this.get(url), REST_MS);
    return this.answers.get(url) ?? {};
  }

  async #ask(url) {
    this.busy = true;
    const onProgress = (progress) => {
      this.progress = progress;
      this.onAnswer();
    };
    try {
      this.answers.set(url, { value: await request(url, onProgress) });
    } catch ({ message }) {
      this.answers.set(url, { problem: message });
      if (message === UNREACHABLE) setTimeout(() => this.answers.delete(url) && this.onAnswer(), RETRY_MS);
    }
    if (this.answers.size > KEPT) this.answers.delete(this.answers.keys().next().value);
    this.busy = false;
    this.progress = {};
    this.onAnswer();
  }
}
