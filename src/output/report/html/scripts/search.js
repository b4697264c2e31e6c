// One box that finds any route, signal, track or point.
import { byId, html, isTyped } from "page/dom.js";
/** @import { Scene, Thing } from "page/scene.js" */

const MOST_HITS = 12;

/**
 * Whole names first, then those that begin with the text, then the rest.
 * @param {Scene} scene @param {string} text @returns {Thing[]}
 */
function matches(scene, text) {
  /** @type {(name: string) => string} */
  const folded = (name) => name.normalize("NFKC").toLowerCase();
  const wanted = folded(text.trim());
  /** @type {Thing[][]} */
  const [whole, beginning, within] = [[], [], []];
  for (const thing of wanted ? scene.things : []) {
    const names = [thing.name, ...(thing.also ?? [])].map(folded);
    if (names.includes(wanted)) whole.push(thing);
    else if (names.some((name) => name.startsWith(wanted))) beginning.push(thing);
    else if (names.some((name) => name.includes(wanted))) within.push(thing);
  }
  return [...whole, ...beginning, ...within];
}

/** @param {Scene} scene @param {(thing: Thing) => void} pick @param {AbortSignal} signal @returns {void} */
export function listenToSearch(scene, pick, signal) {
  const box = /** @type {HTMLInputElement} */ (byId("search"));
  const list = byId("hits");
  /** @type {Thing[]} */
  let hits = [];
  let current = 0;

  const close = () => {
    list.hidden = true;
    box.ariaExpanded = "false";
  };
  /** @type {(thing: Thing) => void} */
  const choose = (thing) => {
    box.value = "";
    hits = [];
    close();
    pick(thing);
  };
  const show = () => {
    const options = hits.slice(0, MOST_HITS).map((thing, index) => {
      const name = html("span", {}, [thing.name, ...(thing.also ?? [])].join(" / "));
      const option = html("li", { role: "option", id: `hit${index}`, "aria-selected": String(index === current) }, name, html("span", { class: "quiet" }, thing.kind));
      // Before the box loses the focus, which closes the list.
      option.onpointerdown = (event) => {
        event.preventDefault();
        choose(thing);
      };
      return option;
    });
    const rest = hits.length ? `and ${hits.length - MOST_HITS} more` : "Nothing has that name.";
    list.replaceChildren(...options, ...(hits.length && hits.length <= MOST_HITS ? [] : [html("li", { class: "quiet" }, rest)]));
    list.hidden = !box.value.trim();
    box.ariaExpanded = String(!list.hidden);
    box.setAttribute("aria-activedescendant", `hit${current}`);
  };

  box.addEventListener("input", () => {
    [hits, current] = [matches(scene, box.value), 0];
    show();
  }, { signal });
  box.addEventListener("blur", close, { signal });
  box.addEventListener("keydown", (event) => {
    const count = Math.min(hits.length, MOST_HITS);
    if (event.isComposing || !count || !["Enter", "ArrowDown", "ArrowUp"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Enter") return choose(hits[current]);
    current = (current + count + (event.key === "ArrowDown" ? 1 : -1)) % count;
    show();
  }, { signal });
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || isTyped(event)) return;
    event.preventDefault();
    box.focus();
  }, { signal });
}
