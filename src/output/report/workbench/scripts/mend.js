// Shows the fix as a diff, or as cells of a workbook, and applies it.
import { button, html, markup } from "page/dom.js";
import { buttonIf, hush, inTurn, showTools, tell } from "workbench/tools.js";
/** @import { Live } from "workbench/live.js" */

/** @typedef {{text: string, place: string, address: string | null, by_hand: boolean}} Edit */
/** @typedef {{place: {file: string, sheet?: string, cell?: string}, old: string, new: string}} NewCell */
/** @typedef {{outcome: string[], edits: Edit[], diff: string, cells: NewCell[], can_apply: boolean}} Repair */

/** @param {string} diff @returns {HTMLElement} */
function shownDiff(diff) {
  /** @type {(line: string) => HTMLElement} */
  const marked = (line) => {
    if (/^(---|\+\+\+|@@) /.test(line)) return html("span", { class: "quiet" }, line);
    if (line.startsWith("+")) return html("ins", {}, line);
    return html(line.startsWith("-") ? "del" : "span", {}, line);
  };
  return html("pre", { class: "diff" }, ...diff.trimEnd().split(/\r?\n/).map(marked));
}

/** @param {NewCell[]} cells @returns {HTMLElement} */
function shownCells(cells) {
  const headings = html("tr", {}, ...["Sheet", "Cell", "Now", "New text"].map((heading) => html("th", {}, heading)));
  const rows = cells.map(({ place, old, new: text }) =>
    html("tr", {}, ...[place.sheet ?? place.file, place.cell ?? "", old, text].map((own) => html("td", {}, own))));
  return html("table", { class: "cells" }, headings, ...rows);
}

export class Mend {
  /** @param {Live} live */
  constructor(live) {
    this.live = live;
  }

  /** @param {object} request @returns {void} */
  change(request) {
    hush();
    inTurn(() => this.live.change(request));
  }

  /** @returns {void} */
  undo() {
    this.change({ ask: "undo" });
  }

  /** @param {(Node | null)[]} parts @returns {void} */
  showParts(...parts) {
    showTools(...parts, buttonIf("Undo the last change", this.live.news?.can_undo ?? false, () => this.undo()));
  }

  /** @returns {void} */
  show() {
    const { view } = this.live;
    this.showParts(html("p", {}, view?.stage === "checked" ? "Looking for a fix…" : "There is nothing to mend until the files have a verdict."));
    if (view?.stage !== "checked") return;
    // The search may be long, and by its end the files or the mode may be others.
    const isStillWanted = () => this.live.view === view && this.live.news?.revision !== null && document.body.dataset.mode === "mend";
    this.live.ask({ ask: "fix" }).then(
      (repair) => isStillWanted() && this.showRepair(/** @type {Repair} */ (repair)),
      (refusal) => isStillWanted() && tell(refusal),
    );
  }

  /** @param {Repair} repair @returns {void} */
  showRepair({ outcome, edits, diff, cells, can_apply }) {
    const items = edits.map(({ text, place, address }) =>
      html("li", {}, markup(text), " ", address ? html("a", { class: "place", href: `#${address}` }, place) : html("span", { class: "place" }, place)));
    const byHand = this.live.view?.is_read_only ? "An imported railway is read-only, so make these edits where it comes from." : "Make these edits in your own program. Each save is checked.";
    this.showParts(
      ...outcome.map((line) => html("p", { class: "lead" }, markup(line))),
      html("ul", {}, ...items),
      cells.length ? shownCells(cells) : null,
      diff ? shownDiff(diff) : null,
      edits.some((edit) => edit.by_hand) ? html("p", {}, byHand) : null,
      can_apply ? html("p", {}, button("Apply the fix", () => this.change({ ask: "apply", diff }))) : null,
    );
  }
}
