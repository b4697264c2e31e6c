// Steps through an accident, or the run of a principle.
import { all, byId, isTyped, nearest } from "page/dom.js";
/** @import { Desk } from "page/desk.js" */

const MILLISECONDS_FOR_A_STEP = 1100;

export class Player {
  /** @param {Desk} desk @param {AbortSignal} signal */
  constructor(desk, signal) {
    this.desk = desk;
    this.stories = all(".fault");
    this.chooser = /** @type {HTMLSelectElement} */ (byId("run"));
    this.step = 0;
    /** @type {ReturnType<typeof setInterval> | undefined} */
    this.timer = undefined;
    this.listen(signal);
    signal.addEventListener("abort", () => clearInterval(this.timer));
  }

  get run() {
    return this.desk.scene.runs[this.chooser.selectedIndex];
  }

  /**
   * The events up to the step that is shown.
   * @returns {string[][]}
   */
  eventsSoFar() {
    return this.run.events.slice(0, this.run.events_before[this.step]);
  }

  /** @param {number} wanted @returns {void} */
  show(wanted) {
    const { frames, track, is_accident } = this.run;
    this.step = Math.min(Math.max(wanted, 0), frames.length - 1);
    const isLast = this.step === frames.length - 1;
    this.desk.showState(frames[this.step], is_accident ? { track, hasHappened: isLast } : null);
    const line = all("li", this.stories[this.chooser.selectedIndex])[this.step - 1];
    all(".fault li.current").forEach((own) => own.classList.remove("current"));
    line?.classList.add("current");
    byId("sentence").textContent = line?.textContent ?? "At the start: no trains, every signal red, every point normal.";
    byId("status").textContent = frames[this.step].status;
    for (const id of ["first", "back"]) byId(id).toggleAttribute("disabled", this.step === 0);
    for (const id of ["next", "last"]) byId(id).toggleAttribute("disabled", isLast);
    if (isLast) this.pause();
  }

  /**
   * The same at the user's wish: a picked route gives way, and the view follows the train.
   * @param {number} wanted @returns {void}
   */
  go(wanted) {
    if (this.desk.selection?.thing.kind === "route") this.desk.select("");
    this.show(wanted);
    const { frames, track } = this.run;
    const before = frames[this.step - 1]?.trains ?? [];
    const moved = frames[this.step].trains.find((train) => !before.some((was) => was.number === train.number && was.track === train.track));
    const followed = this.step === frames.length - 1 ? track : moved?.track;
    if (followed !== undefined) this.desk.view.follow(this.desk.scene.all.track[followed]);
    if (this.desk.panes.shown === "outcome") all(".fault li.current")[0]?.scrollIntoView({ block: "nearest" });
  }

  /** @returns {void} */
  pause() {
    clearInterval(this.timer);
    this.timer = undefined;
    byId("play").textContent = "Play";
  }

  /** @returns {void} */
  playOrPause() {
    if (this.timer) return this.pause();
    if (this.step === this.run.frames.length - 1) this.go(0);
    byId("play").textContent = "Pause";
    this.timer = setInterval(() => this.go(this.step + 1), MILLISECONDS_FOR_A_STEP);
  }

  /** @param {AbortSignal} signal @returns {void} */
  listen(signal) {
    /** @type {(step: number) => void} */
    const jump = (step) => {
      this.pause();
      if (!this.desk.isWorked) this.go(step);
    };
    const moves = [
      { id: "first", key: "Home", step: () => 0 },
      { id: "back", key: "ArrowLeft", step: () => this.step - 1 },
      { id: "next", key: "ArrowRight", step: () => this.step + 1 },
      { id: "last", key: "End", step: () => Infinity },
    ];
    for (const move of moves) byId(move.id).onclick = () => jump(move.step());
    byId("play").onclick = () => this.playOrPause();
    this.chooser.onchange = () => jump(0);
    addEventListener("keydown", (event) => {
      const move = moves.find(({ key }) => key === event.key);
      const isForAnother = event.defaultPrevented || isTyped(event) || nearest(event, ".pane:has(> .title + .things)");
      if (!move || isForAnother || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      jump(move.step());
    }, { signal });
    for (const [index, story] of this.stories.entries()) {
      for (const [number, line] of all("li", story).entries()) {
        line.onclick = (event) => {
          if (nearest(event, "a")) return;
          this.chooser.selectedIndex = index;
          jump(number + 1);
        };
      }
    }
  }
}
