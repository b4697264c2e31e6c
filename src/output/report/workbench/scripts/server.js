// Talks to the program that serves the page.

/** @typedef {{place: string | null, message: string, help: string | null}} Problem */
/** @typedef {{stage: "new" | "no-tables" | "checking" | "checked" | "broken", problems: Problem[], is_read_only: boolean, page: string | null}} View */
/** @typedef {{serial: number, revision: string | null, can_undo: boolean, can_redo: boolean, view_number: number, view: View | null}} News */

/** The program answers at least every five seconds. */
const MILLISECONDS_OF_SILENCE = 8000;
const token = new URLSearchParams(location.search).get("token") ?? "";

/** @param {Response} response @returns {Promise<unknown>} */
async function answerIn(response) {
  if (response.ok) return response.json();
  const isJson = response.headers.get("content-type") === "application/json";
  throw new Error(isJson ? (await response.json()).error : await response.text());
}

/**
 * Waits for what the page has not seen.
 * @param {News | null} seen @returns {Promise<News>}
 */
export async function news(seen) {
  const query = new URLSearchParams(seen ? { token, serial: String(seen.serial), view: String(seen.view_number) } : { token });
  return /** @type {News} */ (await answerIn(await fetch(`/news?${query}`, { signal: AbortSignal.timeout(MILLISECONDS_OF_SILENCE) })));
}

/** @param {string} revision That of the files which the request is about. @param {object} request @returns {Promise<unknown>} */
export async function ask(revision, request) {
  return answerIn(await fetch(`/ask?${new URLSearchParams({ token, revision })}`, { method: "POST", body: JSON.stringify(request) }));
}
