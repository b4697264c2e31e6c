// Which part of the plan is in view: panning and zooming, by pointer and by key.
import { byId } from "page/dom.js";
/** @import { Spot } from "page/scene.js" */

/** @typedef {{x: number, y: number, width: number, height: number}} Box */
/** @typedef {{x: number, y: number, scale: number}} Sight The middle of the view, and its pixels to a unit of the plan. */
/** @typedef {{move: (spot: Spot) => void, drop: (spot: Spot) => void}} Drag */

const LARGEST = 6;
const COMFORTABLE = 1.3;
/** Names are hard to read below this scale. */
const LEGIBLE = 0.6;
/** Pixels that a pointer moves before a click becomes a drag. */
const SLIP = 5;
const MARGIN = 30;

export class View {
  /** @param {AbortSignal} signal Ends its listeners. */
  constructor(signal) {
    this.frame = byId("viewport");
    this.plan = /** @type {SVGSVGElement} */ (this.frame.querySelector("svg"));
    const { x, y, width, height } = this.plan.viewBox.baseVal;
    this.whole = { x, y, width, height };
    /** @type {Sight} */
    this.sight = { x: 0, y: 0, scale: 1 };
    /**
     * Lets something else be dragged in place of the view.
     * @type {(target: Element, from: Spot) => Drag | null}
     */
    this.grab = () => null;
    this.listenToPointers(signal);
    this.listenToKeys(signal);
    const observer = new ResizeObserver(() => this.look(this.sight));
    observer.observe(this.frame);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  /** @param {Sight} sight @returns {void} */
  look(sight) {
    this.sight = sight;
    const { x, y, width, height } = this.shown();
    if (width > 0 && height > 0) this.plan.setAttribute("viewBox", [x, y, width, height].join(" "));
  }

  /** @returns {Box} */
  shown() {
    const width = this.frame.clientWidth / this.sight.scale;
    const height = this.frame.clientHeight / this.sight.scale;
    return { x: this.sight.x - width / 2, y: this.sight.y - height / 2, width, height };
  }

  /** @param {Box} box @returns {number} */
  scaleToFit({ width, height }) {
    return Math.max(0.001, Math.min(this.frame.clientWidth / width, this.frame.clientHeight / height, COMFORTABLE));
  }

  /** @param {Box} box @returns {void} */
  fit(box = this.whole) {
    this.look({ x: box.x + box.width / 2, y: box.y + box.height / 2, scale: this.scaleToFit(box) });
  }

  /**
   * The whole plan if that is legible, and otherwise the part about a spot.
   * @param {Spot} spot @returns {void}
   */
  open(spot) {
    if (this.scaleToFit(this.whole) >= LEGIBLE) this.fit();
    else this.centre(spot, 0.9);
  }

  /**
   * As far as the plan's own edges allow.
   * @param {Spot} spot @param {number} scale @returns {void}
   */
  centre(spot, scale) {
    /** @type {(at: number, start: number, length: number, shown: number) => number} */
    const within = (at, start, length, shown) =>
      shown >= length ? start + length / 2 : Math.min(Math.max(at, start + shown / 2), start + length - shown / 2);
    const x = within(spot.x, this.whole.x, this.whole.width, this.frame.clientWidth / scale);
    this.look({ x, y: within(spot.y, this.whole.y, this.whole.height, this.frame.clientHeight / scale), scale });
  }

  /** @param {Box} box @returns {boolean} */
  holds(box) {
    const shown = this.shown();
    return box.x >= shown.x && box.y >= shown.y && box.x + box.width <= shown.x + shown.width && box.y + box.height <= shown.y + shown.height;
  }

  /**
   * Pans if it has to, and leaves the zoom alone.
   * @param {Spot} spot @returns {void}
   */
  follow(spot) {
    if (!this.holds({ x: spot.x - MARGIN, y: spot.y - MARGIN, width: 2 * MARGIN, height: 2 * MARGIN })) this.centre(spot, this.sight.scale);
  }

  /**
   * Brings all of a box into view, and as legibly as it can.
   * @param {Box} box @returns {void}
   */
  reveal({ x, y, width, height }) {
    const box = { x: x - MARGIN, y: y - MARGIN, width: width + 2 * MARGIN, height: height + 2 * MARGIN };
    const most = this.scaleToFit(box);
    const scale = this.sight.scale < LEGIBLE ? Math.min(most, 0.9) : Math.min(most, this.sight.scale);
    if (this.holds(box) && scale <= this.sight.scale) return;
    this.centre({ x: box.x + box.width / 2, y: box.y + box.height / 2 }, scale);
    if (!this.holds(box)) this.look({ x: box.x + box.width / 2, y: box.y + box.height / 2, scale });
  }

  /** @param {{clientX: number, clientY: number}} pointer @returns {Spot} */
  spotUnder({ clientX, clientY }) {
    const [frame, shown] = [this.frame.getBoundingClientRect(), this.shown()];
    return { x: shown.x + (clientX - frame.left) / this.sight.scale, y: shown.y + (clientY - frame.top) / this.sight.scale };
  }

  /** @param {number} factor @param {Spot} still The spot that stays where it is. @returns {void} */
  zoom(factor, still = this.sight) {
    const scale = Math.min(LARGEST, Math.max(this.scaleToFit(this.whole) / 2, this.sight.scale * factor));
    const share = this.sight.scale / scale;
    this.look({ x: still.x + (this.sight.x - still.x) * share, y: still.y + (this.sight.y - still.y) * share, scale });
  }

  /** @param {number} right @param {number} down In pixels. @returns {void} */
  pan(right, down) {
    const { x, y, scale } = this.sight;
    this.look({ x: x + right / scale, y: y + down / scale, scale });
  }

  /** @param {AbortSignal} signal @returns {void} */
  listenToPointers(signal) {
    /** @type {Map<number, PointerEvent>} */
    const down = new Map();
    /** @type {Drag | null} */
    let drag = null;
    let isDragging = false;
    this.frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY), 100) / 500), this.spotUnder(event));
    }, { passive: false, signal });
    this.frame.addEventListener("pointerdown", (event) => {
      down.set(event.pointerId, event);
      isDragging = false;
      drag = event.target instanceof Element ? this.grab(event.target, this.spotUnder(event)) : null;
    }, { signal });
    this.frame.addEventListener("pointermove", (event) => {
      const last = down.get(event.pointerId);
      if (!last || !isDragging && Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) < SLIP) return;
      // With the pointer captured, the click that ends a drag picks nothing.
      isDragging = true;
      this.frame.setPointerCapture(event.pointerId);
      const other = [...down.values()].find((own) => own.pointerId !== event.pointerId);
      if (other) {
        const [was, is] = [last, event].map((own) => Math.hypot(own.clientX - other.clientX, own.clientY - other.clientY));
        this.zoom(is / Math.max(was, 1), this.spotUnder(other));
      } else if (drag) {
        drag.move(this.spotUnder(event));
      } else {
        this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
      }
      down.set(event.pointerId, event);
    }, { signal });
    addEventListener("pointerup", (event) => {
      if (down.delete(event.pointerId) && isDragging) drag?.drop(this.spotUnder(event));
    }, { signal });
    addEventListener("pointercancel", (event) => down.delete(event.pointerId), { signal });
  }

  /** @param {AbortSignal} signal @returns {void} */
  listenToKeys(signal) {
    /** @type {Record<string, () => void>} */
    const keys = {
      "+": () => this.zoom(1.4), "-": () => this.zoom(1 / 1.4), "0": () => this.fit(),
      ArrowLeft: () => this.pan(-60, 0), ArrowRight: () => this.pan(60, 0), ArrowUp: () => this.pan(0, -60), ArrowDown: () => this.pan(0, 60),
    };
    byId("zoom-in").onclick = keys["+"];
    byId("zoom-out").onclick = keys["-"];
    byId("fit").onclick = keys["0"];
    this.frame.tabIndex = 0;
    this.frame.setAttribute("role", "application");
    this.frame.setAttribute("aria-label", "The plan. The arrow keys pan, + and - zoom, and 0 shows all of it.");
    this.frame.addEventListener("keydown", (event) => {
      if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    }, { signal });
  }
}
