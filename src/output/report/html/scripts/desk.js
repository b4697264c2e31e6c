// Joins the plan, the tables and the inspector about one selection.
import { currentAddress, keepAddress, selectionAt } from "page/address.js";
import { all, byId, isTyped, nearest } from "page/dom.js";
import { addHitAreas } from "page/hits.js";
import { inspect } from "page/inspector.js";
import { Panes } from "page/panes.js";
import { Picture } from "page/picture.js";
import { Player } from "page/player.js";
import { AT_REST, Scene } from "page/scene.js";
import { listenToSearch } from "page/search.js";
import { View } from "page/view.js";
/** @import { Selection } from "page/address.js" */
/** @import { PaneState } from "page/panes.js" */
/** @import { Accident } from "page/picture.js" */
/** @import { Frame, Thing } from "page/scene.js" */
/** @import { Sight } from "page/view.js" */

/** @typedef {{sight: Sight, showedAll: boolean, panes: PaneState, run: number, step: number}} DeskState */

export class Desk {
  /** @param {DeskState} [saved] That of the page which this one replaces. */
  constructor(saved) {
    document.body.classList.add("live");
    this.listeners = new AbortController();
    const { signal } = this.listeners;
    this.scene = new Scene();
    this.panes = new Panes(saved?.panes, signal);
    this.view = new View(signal);
    this.picture = new Picture(this.scene);
    this.markKey = byId("marks");
    /** @type {Selection | null} */
    this.selection = null;
    /** @type {{frame: Frame, accident: Accident | null}} */
    this.state = { frame: AT_REST, accident: null };
    /** The plan shows a panel that is being worked, so a picked route moves no point and no row takes over the tables. */
    this.isWorked = false;
    /**
     * Is told first of a thing that is picked on the plan or by the search. True if it has dealt with that.
     * @type {(thing: Thing) => boolean}
     */
    this.onPick = () => false;
    /** @type {() => void} */
    this.onSelection = () => {};
    this.player = this.scene.runs.length ? new Player(this, signal) : null;
    addHitAreas(this.scene);
    this.listen(signal);
    this.restore(saved);
  }

  /** @param {DeskState | undefined} saved @returns {void} */
  restore(saved) {
    if (this.player && saved && saved.run < this.scene.runs.length) this.player.chooser.selectedIndex = saved.run;
    this.player?.show(saved?.step ?? 0);
    if (saved) this.view.look(saved.sight);
    else this.view.open(this.scene.all.track[this.player?.run.track ?? 0] ?? { x: 0, y: 0 });
    // A plan that was shown whole stays so as it grows.
    if (saved?.showedAll && !this.view.holds(this.view.whole)) this.view.fit();
    this.follow(currentAddress(), !saved);
  }

  /**
   * Stops listening.
   * @returns {DeskState}
   */
  close() {
    const { x, y, width, height } = this.view.whole;
    const showedAll = this.view.holds({ x: x + 1, y: y + 1, width: width - 2, height: height - 2 });
    this.listeners.abort();
    return { sight: this.view.sight, showedAll, panes: this.panes.state(), run: this.player?.chooser.selectedIndex ?? 0, step: this.player?.step ?? 0 };
  }

  /** @param {Frame} frame @param {Accident | null} accident @returns {void} */
  showState(frame, accident) {
    this.state = { frame, accident };
    this.draw();
  }

  /** @returns {void} */
  draw() {
    const thing = this.selection?.thing ?? null;
    const route = thing?.kind === "route" ? this.scene.routes[thing.index] : null;
    const item = this.selection?.item ?? thing;
    byId("stage").classList.toggle("shows-a-route", route !== null);
    this.picture.showRoute(route);
    this.picture.ring(item?.kind === "route" ? null : item);
    if (route && !this.isWorked) {
      const { cleared_signals, reversed_points, points, crossings } = route;
      this.picture.showState({ ...AT_REST, green_signals: cleared_signals, reversed_points, locked_points: points, closed_crossings: crossings }, null);
    } else {
      this.picture.showState(this.state.frame, this.state.accident);
    }
  }

  /** @param {string} address That of a thing, a cell or a pane; or none. @param {boolean} reveals @returns {void} */
  select(address, reveals = true) {
    keepAddress(address);
    this.follow(address, reveals);
  }

  /** @param {string} address @param {boolean} reveals Whether the plan and the tables move to show it. @returns {void} */
  follow(address, reveals) {
    if (reveals && this.panes.has(address)) return this.panes.show(address);
    this.selection = selectionAt(this.scene, address);
    const thing = this.selection?.thing ?? null;
    inspect(this.scene, thing, () => this.select(""));
    // A route's marks are explained next to its name.
    (thing?.kind === "route" ? byId("picked-marks") : byId("key")).append(this.markKey);
    this.draw();
    this.panes.mark(this.selection, reveals);
    this.onSelection();
    if (!thing || !reveals) return;
    const start = thing.kind === "route" ? this.scene.all.signal[this.scene.routes[thing.index].signal] : thing;
    const item = this.selection?.item;
    this.view.reveal(this.picture.extent(item && item.kind !== "route" ? [start, item] : [start]));
  }

  /** @param {Thing} thing @param {boolean} isOnThePlan @returns {void} */
  pick(thing, isOnThePlan) {
    if (this.onPick(thing)) return;
    this.select(thing.address, !isOnThePlan);
    if (isOnThePlan && !this.isWorked) this.panes.mark(this.selection, true);
  }

  /** @param {AbortSignal} signal @returns {void} */
  listen(signal) {
    listenToSearch(this.scene, (thing) => this.pick(thing, false), signal);
    addEventListener("popstate", () => this.follow(currentAddress(), true), { signal });
    addEventListener("keydown", (event) => event.key === "Escape" && !isTyped(event) && this.select(""), { signal });
    addEventListener("click", (event) => {
      const link = nearest(event, "a[href^='#']")?.getAttribute("href")?.slice(1);
      const onThePlan = this.scene.byAddress.get(nearest(event, "#plan [data-address]")?.dataset.address ?? "");
      const row = nearest(event, "tr[data-row]")?.dataset.row;
      if (event.ctrlKey || event.metaKey) return;
      if (link !== undefined) {
        event.preventDefault();
        // A tab leaves the selection in the address.
        if (this.panes.has(link)) this.showPane(link);
        else this.select(link);
      } else if (onThePlan) {
        this.pick(onThePlan, true);
      } else if (row && getSelection()?.isCollapsed) {
        this.select(row);
      }
    }, { signal });
    for (const name of all("#verdict p")) name.title = name.textContent;
  }

  /** @param {string} id @returns {void} */
  showPane(id) {
    this.panes.show(id);
    all(`#${id} .selected`)[0]?.firstElementChild?.scrollIntoView({ block: "nearest" });
  }
}
