// Draws on the plan: the state of the railway, the marks of a picked route, and rings about things.
import { all, byId, svg } from "page/dom.js";
import { showKey } from "page/key.js";
/** @import { Frame, RouteMarks, Scene, Spot, Thing } from "page/scene.js" */
/** @import { Box } from "page/view.js" */

/** @typedef {{track: number, hasHappened: boolean}} Accident */

/** @param {number[]} segments @returns {string} */
export function railsOf(segments) {
  const rails = [...new Set(segments)].flatMap((index) => [`b${index}`, `s${index}`]);
  return rails.map((id) => document.getElementById(id)?.getAttribute("d") ?? "").join("");
}

/** @param {string} style @param {string} path @returns {SVGElement[]} */
function band(style, path) {
  return path ? [svg("path", { class: style, d: path })] : [];
}

/** @param {Spot} spot @returns {SVGElement} */
function heldMark({ x, y }) {
  return svg("path", { class: "held", d: `M${x - 11} ${y - 11}h22v22h-22z` });
}

/** @param {number} segment @returns {SVGElement} */
function arrowOn(segment) {
  const rail = /** @type {SVGPathElement} */ (/** @type {Element} */ (byId(`s${segment}`)));
  const middle = rail.getTotalLength() / 2;
  const [from, to] = [rail.getPointAtLength(Math.max(0, middle - 1)), rail.getPointAtLength(middle + 1)];
  const degrees = Math.atan2(to.y - from.y, to.x - from.x) * 180 / Math.PI;
  return svg("path", { class: "direction", d: "M-5-6L2 0L-5 6", transform: `translate(${to.x} ${to.y}) rotate(${degrees})` });
}

export class Picture {
  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    this.bands = { picked: svg("g"), route: svg("g"), state: svg("g") };
    this.marks = { route: svg("g"), state: svg("g"), picked: svg("g"), offered: svg("g") };
    byId("under").append(...Object.values(this.bands));
    byId("over").append(...Object.values(this.marks));
  }

  /** @param {Frame} frame @returns {void} */
  showEquipment(frame) {
    const reversed = new Set(frame.reversed_points);
    for (const blade of this.scene.blades) {
      const isSet = blade.set_when.some((settings) => settings.every(({ point, reverse }) => reversed.has(point) === reverse));
      byId(`b${blade.segment}`).classList.toggle("unset", !isSet);
    }
    for (const { index } of this.scene.all.point) {
      const name = byId(`point${index}`);
      const [lie, letter] = [all(".lie", name)[0], reversed.has(index) ? "R" : "N"];
      if (lie.textContent !== letter) lie.textContent = letter;
      name.classList.toggle("locked", frame.locked_points.includes(index));
    }
    for (const { index } of this.scene.all.signal) {
      document.getElementById(`g${index}`)?.classList.toggle("green", frame.green_signals.includes(index));
    }
    for (const road of all("#plan .road")) road.classList.toggle("closed", frame.closed_crossings.includes(Number(road.dataset.crossing)));
  }

  /** @param {Frame} frame @param {Accident | null} accident @returns {void} */
  showState(frame, accident) {
    this.showEquipment(frame);
    this.bands.state.replaceChildren(
      ...band("section", railsOf(frame.sections)), ...band("overlap", railsOf(frame.overlaps)),
      ...band("ahead", railsOf(frame.ahead)), ...band("authority", railsOf(frame.authorities)),
    );
    const marks = frame.held_signals.map((signal) => heldMark(this.scene.all.signal[signal]));
    if (accident) {
      const { x, y } = this.scene.all.track[accident.track];
      marks.push(svg("circle", { class: accident.hasHappened ? "accident now" : "accident", cx: x, cy: y, r: 40 }));
    }
    marks.push(...frame.trains.flatMap((train) => band("occupied", railsOf(train.segments))));
    for (const train of frame.trains) {
      const track = this.scene.all.track[train.track];
      // Trains on one track stand in the order in which they came.
      const sharing = frame.trains.filter((other) => other.track === train.track);
      sharing.sort((a, b) => Number(b.right) - Number(a.right) || (a.right ? b.number - a.number : a.number - b.number));
      const x = track.x + (sharing.indexOf(train) - (sharing.length - 1) / 2) * 28;
      const shape = svg("path", { d: train.right ? "M-13-7h19l8 7-8 7h-19z" : "M13-7h-19l-8 7 8 7h19z" });
      marks.push(svg("g", { class: "train", "data-track": track.name, transform: `translate(${x} ${track.y})` }, shape, svg("text", { y: 4 }, String(train.number))));
    }
    this.marks.state.replaceChildren(...marks);
    showKey();
  }

  /** @param {RouteMarks | null} route @returns {void} */
  showRoute(route) {
    this.bands.route.replaceChildren();
    this.marks.route.replaceChildren();
    if (route) {
      const cuts = route.cuts.map((cut) => this.scene.cuts[cut]).join("");
      this.bands.route.append(
        ...band("approach", railsOf(route.approach)), ...band("proved", railsOf(route.proved)), ...band("fouled", railsOf(route.foul)),
        ...band("overlap", railsOf(route.overlap)), ...band("chosen", railsOf(route.path) + cuts),
      );
      const flanks = route.flank_points.map((point) => this.scene.all.point[point]);
      this.marks.route.append(
        ...route.arrows.map(arrowOn),
        ...flanks.map(({ x, y }) => svg("path", { class: "flank", d: `M${x - 13} ${y}l13-9l13 9l-13 9z` })),
        ...route.held_signals.map((signal) => heldMark(this.scene.all.signal[signal])),
      );
    }
    showKey();
  }

  /** @param {Thing | null} thing @returns {void} */
  ring(thing) {
    this.bands.picked.replaceChildren(...band("picked", railsOf(thing?.segments ?? [])));
    this.marks.picked.replaceChildren();
    if (thing && !thing.segments) this.marks.picked.append(svg("circle", { class: "picked", cx: thing.x, cy: thing.y, r: 17 }));
  }

  /**
   * Marks what can be clicked next.
   * @param {Thing[]} things @returns {void}
   */
  offer(things) {
    this.marks.offered.replaceChildren(...things.map(({ x, y }) => svg("circle", { class: "offered", cx: x, cy: y, r: 15 })));
  }

  /**
   * About the picked route's marks, and some spots.
   * @param {Spot[]} spots @returns {Box}
   */
  extent(spots) {
    const boxes = [this.bands.route, this.marks.route].filter((layer) => layer.hasChildNodes()).map((layer) => layer.getBBox());
    const corners = [...spots, ...boxes.flatMap(({ x, y, width, height }) => [{ x, y }, { x: x + width, y: y + height }])];
    const [xs, ys] = [corners.map(({ x }) => x), corners.map(({ y }) => y)];
    const [x, y] = [Math.min(...xs), Math.min(...ys)];
    return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
  }
}
