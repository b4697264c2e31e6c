// Makes each thing on the plan clickable, with more room than its ink has.
import { byId, svg } from "page/dom.js";
import { railsOf } from "page/picture.js";
/** @import { Scene } from "page/scene.js" */

/** @param {Scene} scene @returns {void} */
export function addHitAreas(scene) {
  const layer = svg("g", { id: "hit-areas" });
  for (const thing of scene.things.filter(({ kind }) => kind !== "route")) {
    const shared = { class: "hit", "data-address": thing.address };
    const title = svg("title", {}, `${thing.kind} ${thing.name}`);
    const radius = thing.kind === "point" ? 9 : 12;
    if (thing.segments) layer.append(svg("path", { ...shared, d: railsOf(thing.segments) }, title));
    else layer.append(svg("circle", { ...shared, cx: thing.x, cy: thing.y, r: radius }, title));
    document.getElementById(`${thing.kind}${thing.index}`)?.setAttribute("data-address", thing.address);
  }
  // The names stay on top, so that a click on one never picks its neighbour.
  (byId("plan").querySelector(":scope > text") ?? byId("over")).before(layer);
}
