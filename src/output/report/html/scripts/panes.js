// The tabs below the plan, and the row or cell that a selection means.
import { all } from "page/dom.js";
/** @import { Selection } from "page/address.js" */

/** @typedef {{shown: string, first: string, scrolled: Record<string, {left: number, top: number}>, open: string[]}} PaneState */

/** @param {HTMLElement} row @param {string} column @returns {HTMLElement | undefined} */
function cellOf(row, column) {
  const headings = all("thead th", row.closest("table") ?? row);
  return all(":scope > *", row)[headings.findIndex((heading) => heading.dataset.column === column)];
}

export class Panes {
  /** @param {PaneState | undefined} saved @param {AbortSignal} signal */
  constructor(saved, signal) {
    this.panes = all(".pane:not(.paper)");
    this.shown = "";
    this.scrolled = saved?.scrolled ?? {};
    /** @type {Element[]} */
    this.marked = [];
    for (const group of all("details.folds")) group.toggleAttribute("open", saved?.open.includes(all("code", group)[0].textContent) ?? false);
    addEventListener("beforeprint", () => all("details").forEach((group) => group.setAttribute("open", "")), { signal });
    for (const pane of this.panes) {
      pane.tabIndex = 0;
      // The browser's own search finds text in a hidden pane too.
      pane.addEventListener("beforematch", () => this.show(pane.id));
      pane.addEventListener("scroll", () => (this.scrolled[pane.id] = { left: pane.scrollLeft, top: pane.scrollTop }));
    }
    // A pane that was open only for being the first gives way to a new first, such as that of a verdict.
    const wasChosen = saved && saved.shown !== saved.first && this.has(saved.shown);
    this.show(wasChosen ? saved.shown : this.panes[0].id);
  }

  /** @param {string} id @returns {boolean} */
  has(id) {
    return this.panes.some((pane) => pane.id === id);
  }

  /** @param {string} id @returns {void} */
  show(id) {
    if (id === this.shown) return;
    this.shown = id;
    for (const tab of all("#tabs a")) tab.ariaCurrent = tab.getAttribute("href") === `#${id}` ? "true" : null;
    for (const pane of this.panes) {
      if (pane.id === id) pane.removeAttribute("hidden");
      else pane.setAttribute("hidden", "until-found");
      pane.tabIndex = pane.id === id ? 0 : -1;
    }
    const pane = this.panes.find((own) => own.id === id);
    pane?.scrollTo(this.scrolled[id] ?? {});
    // So that nothing is scrolled to a place behind the column of names.
    pane?.style.setProperty("--names", `${all(":scope > .things th", pane)[0]?.offsetWidth ?? 0}px`);
  }

  /** @returns {PaneState} */
  state() {
    return { shown: this.shown, first: this.panes[0].id, scrolled: this.scrolled, open: all("details.folds[open] summary code").map((code) => code.textContent) };
  }

  /**
   * @param {Selection | null} selection
   * @param {boolean} reveals Whether to turn to its pane and scroll to it.
   * @returns {void}
   */
  mark(selection, reveals) {
    this.marked.forEach((element) => element.classList.remove("selected", "meant"));
    this.marked = [];
    if (!selection) return;
    const rows = all(`tr[data-row="${selection.thing.address}"]`);
    const row = rows.find((own) => own.closest(".pane")?.id === this.shown) ?? document.getElementById(selection.thing.address);
    const { column, address } = selection;
    const cell = column ? document.getElementById(address) ?? rows.map((own) => cellOf(own, column)).find(Boolean) : undefined;
    rows.forEach((own) => own.classList.add("selected"));
    cell?.classList.add("meant");
    this.marked = cell ? [...rows, cell] : rows;
    const target = cell ?? row;
    if (!reveals || !target) return;
    this.show(target.closest(".pane")?.id ?? this.shown);
    const pane = target.closest(".pane");
    const before = pane?.scrollTop;
    (cell ?? target.firstElementChild)?.scrollIntoView({ block: "nearest", inline: "nearest" });
    // A row that was out of sight is better seen with its neighbours.
    const fits = pane !== null && target.offsetHeight < pane.clientHeight / 2;
    if (fits && pane.scrollTop !== before) (cell ?? target.firstElementChild)?.scrollIntoView({ block: "center", inline: "nearest" });
  }
}
