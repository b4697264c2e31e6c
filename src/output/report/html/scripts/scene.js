// What the program tells the page of the railway. Unless a field says otherwise, a number is that of a segment of rail.
import { byId } from "page/dom.js";

/** @typedef {"track" | "point" | "signal" | "crossing" | "route"} Kind */
/** @typedef {{x: number, y: number}} Spot */
/** @typedef {{kind: Kind, index: number, name: string, address: string, also?: string[], segments?: number[], x: number, y: number}} Thing */
/** @typedef {{segment: number, set_when: {point: number, reverse: boolean}[][]}} Blade */
/** @typedef {{why: string, column: string | null, runs: [number, number][]}} Rivals */
/**
 * @typedef {object} RouteMarks
 * @property {number} signal
 * @property {{kind: Kind, index: number} | null} end
 * @property {number[]} cleared_signals
 * @property {number[]} path
 * @property {number[]} arrows
 * @property {number[]} cuts
 * @property {number[]} overlap
 * @property {number[]} approach
 * @property {number[]} foul
 * @property {number[]} proved
 * @property {number[]} points
 * @property {number[]} reversed_points
 * @property {number[]} flank_points
 * @property {number[]} held_signals
 * @property {number[]} crossings
 * @property {Rivals[]} rivals
 */
/** @typedef {{number: number, track: number, right: boolean, segments: number[]}} Train */
/**
 * @typedef {object} Frame
 * @property {Train[]} trains
 * @property {number[]} green_signals
 * @property {number[]} reversed_points
 * @property {number[]} locked_points
 * @property {number[]} held_signals
 * @property {number[]} closed_crossings
 * @property {number[]} ahead
 * @property {number[]} sections
 * @property {number[]} overlaps
 * @property {number[]} authorities
 * @property {string} status
 */
/** @typedef {{track: number, is_accident: boolean, frames: Frame[], events_before: number[], events: string[][]}} Run */

export class Scene {
  constructor() {
    /** @type {{things: Thing[], blades: Blade[], cuts: string[], routes: RouteMarks[], runs: Run[]}} */
    const given = JSON.parse(byId("scene").textContent);
    this.things = given.things;
    this.blades = given.blades;
    this.cuts = given.cuts;
    this.routes = given.routes;
    this.runs = given.runs;
    this.byAddress = new Map(this.things.map((thing) => [thing.address, thing]));
    /** @type {Record<Kind, Thing[]>} */
    this.all = { track: [], point: [], signal: [], crossing: [], route: [] };
    for (const thing of this.things) this.all[thing.kind].push(thing);
  }
}

/** @type {Frame} */
export const AT_REST = {
  trains: [], green_signals: [], reversed_points: [], locked_points: [], held_signals: [], closed_crossings: [],
  ahead: [], sections: [], overlaps: [], authorities: [], status: "",
};
