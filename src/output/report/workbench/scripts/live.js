// Keeps the page in step with the files, and marks its verdict as stale whenever it may not be theirs.
import { Desk } from "page/desk.js";
import { all, byId, html, markup } from "page/dom.js";
import { ask, news } from "workbench/server.js";
/** @import { DeskState } from "page/desk.js" */
/** @import { News, Problem, View } from "workbench/server.js" */

const PARTS = ["verdict", "stage", "picked", "key", "tabs", "panes", "scene"];
const MILLISECONDS_BETWEEN_TRIES = 1000;

/** @param {Problem[]} problems @returns {void} */
function showProblems(problems) {
  const items = problems.map(({ place, message, help }) =>
    html("li", {}, html("span", { class: "place" }, place ?? ""), markup(message), html("p", { class: "quiet" }, markup(help ?? ""))));
  byId("problems").replaceChildren(html("h2", {}, "The files cannot be read"), html("ul", {}, ...items));
  byId("problems").hidden = !problems.length;
}

/** @param {string} text @returns {void} */
function showBlank(text) {
  for (const id of PARTS) byId(id).replaceChildren();
  byId("verdict").className = "none";
  byId("verdict").append(html("h1", {}, "ixlcheck"), html("p", {}, text));
  byId("stage").append(html("p", { id: "blank", class: "quiet" }, text));
}

export class Live {
  constructor() {
    /** @type {News | null} */
    this.news = null;
    /** @type {View | null} */
    this.view = null;
    /** @type {Desk | null} */
    this.desk = null;
    /** @type {DeskState | undefined} */
    this.saved = undefined;
    this.title = "ixlcheck";
    /**
     * After each piece of news.
     * @type {(isNewView: boolean) => void}
     */
    this.onNews = () => {};
    /**
     * Those who wait for the next.
     * @type {(() => void)[]}
     */
    this.waiting = [];
  }

  /** @returns {Promise<never>} */
  async follow() {
    for (;;) {
      try {
        this.take(await news(this.news));
      } catch {
        this.markStale("ixlcheck has stopped answering");
        this.news = null;
        await new Promise((resolve) => setTimeout(resolve, MILLISECONDS_BETWEEN_TRIES));
      }
    }
  }

  /** @param {News} latest @returns {void} */
  take(latest) {
    if (latest.serial === this.news?.serial) return;
    this.news = latest;
    if (latest.view) this.show(latest.view);
    if (latest.revision === null) this.markStale("the files have changed");
    else this.markStale(this.view?.stage === "broken" ? "the files cannot be read" : null);
    this.onNews(latest.view !== null);
    this.waiting.splice(0).forEach((wake) => wake());
  }

  /** @param {string | null} why @returns {void} */
  markStale(why) {
    document.body.classList.toggle("current", why === null);
    document.getElementById("stale")?.remove();
    if (why !== null && this.desk) all("#verdict h1")[0].append(html("span", { id: "stale", role: "status" }, `STALE: ${why}`));
    document.title = why === null ? this.title : "Stale: ixlcheck";
  }

  /** @param {View} view @returns {void} */
  show(view) {
    const isTheSamePage = this.desk !== null && view.page === this.view?.page;
    this.view = view;
    showProblems(view.problems);
    if (isTheSamePage) return;
    const focused = document.activeElement?.id;
    this.saved = this.desk?.close() ?? this.saved;
    this.desk = null;
    this.title = "ixlcheck";
    if (view.page === null) return showBlank(view.stage === "new" ? "A new scheme. Press New line to begin." : "There is no plan to show.");
    const page = new DOMParser().parseFromString(view.page, "text/html");
    for (const id of PARTS) byId(id).replaceWith(page.getElementById(id) ?? "");
    this.title = page.title;
    this.desk = new Desk(this.saved);
    if (focused) document.getElementById(focused)?.focus();
  }

  /**
   * Until the news is such.
   * @param {(latest: News) => boolean} isAwaited @returns {Promise<void>}
   */
  async until(isAwaited) {
    while (this.news && !isAwaited(this.news)) await new Promise((resolve) => this.waiting.push(() => resolve(null)));
  }

  /**
   * About the files as the page shows them.
   * @param {object} request @returns {Promise<unknown>}
   */
  ask(request) {
    return ask(this.news?.revision ?? "", request);
  }

  /**
   * Asks for a change to the files, and waits until the page shows it.
   * @param {object} request @returns {Promise<void>}
   */
  async change(request) {
    const before = this.news?.view_number;
    const { written } = /** @type {{written?: string[]}} */ (await this.ask(request));
    if (written?.length !== 0) await this.until((latest) => latest.view_number !== before && latest.revision !== null);
  }
}
