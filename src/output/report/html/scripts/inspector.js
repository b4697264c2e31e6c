// Beside the plan: all that the tables say of the picked thing, and a route's argument.
import { all, button, byId, html, markup } from "page/dom.js";
/** @import { Rivals, Scene, Thing } from "page/scene.js" */

/** Of the rivals that one entry refuses, until the rest are asked for. */
const FIRST_RIVALS = 12;

/** @param {Element} element @returns {Node[]} */
function copyOf(element) {
  return [...element.cloneNode(true).childNodes];
}

/**
 * Its row, turned on its side.
 * @param {Thing} thing @returns {HTMLElement}
 */
function cells(thing) {
  const [list, row] = [html("dl"), document.getElementById(thing.address)];
  const headings = all("thead th", row?.closest("table") ?? list);
  for (const [index, cell] of all("td", row ?? list).entries()) {
    if (cell.hasChildNodes()) list.append(html("dt", {}, headings[index + 1].textContent), html("dd", {}, ...copyOf(cell)));
  }
  return list.hasChildNodes() ? list : html("p", { class: "quiet" }, "No route has to do with it.");
}

/** @param {Scene} scene @param {Rivals} rivals @returns {HTMLElement} */
function named(scene, { runs, column }) {
  const routes = runs.flatMap(([first, last]) => scene.all.route.slice(first, last + 1));
  /** @type {(route: Thing) => (Node | string)[]} */
  const link = (route) => [html("a", { href: `#${route.address}${column ? `/${column}` : ""}` }, route.name), " "];
  const list = html("dd", {}, ...routes.slice(0, FIRST_RIVALS).flatMap(link));
  if (routes.length > FIRST_RIVALS) {
    list.append(button(`${routes.length - FIRST_RIVALS} more`, () => list.replaceChildren(...routes.flatMap(link))));
  }
  return list;
}

/** @param {Scene} scene @param {Thing} route @returns {HTMLElement[]} */
function argument(scene, route) {
  const sentences = all(`#arguments tr[data-row="${route.address}"] td`).flatMap(copyOf);
  const refusals = scene.routes[route.index].rivals.flatMap((own) => [html("dt", {}, markup(own.why)), named(scene, own)]);
  const rivals = refusals.length ? html("dl", { class: "rivals" }, ...refusals) : html("p", {}, "No other route shares its track.");
  return [html("p", { class: "argument" }, ...sentences), html("h3", {}, "What refuses each rival"), rivals, html("h3", {}, "Its row")];
}

/** @param {Scene} scene @param {Thing | null} thing @param {() => void} close @returns {void} */
export function inspect(scene, thing, close) {
  const box = byId("picked");
  box.hidden = !thing;
  box.replaceChildren();
  if (!thing) return;
  const title = html("span", {}, `${thing.kind[0].toUpperCase()}${thing.kind.slice(1)} ${[thing.name, ...(thing.also ?? [])].join(" / ")}`);
  box.append(html("h2", {}, title, button("Close", close)), html("div", { id: "picked-marks" }));
  box.append(...(thing.kind === "route" ? argument(scene, thing) : []), cells(thing));
}
