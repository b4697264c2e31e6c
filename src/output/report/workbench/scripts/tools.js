// What the modes share: their place beside the plan, their turn at the server, and how they tell of a refusal.
import { all, button, byId, html } from "page/dom.js";
/** @import { Thing } from "page/scene.js" */

/**
 * @typedef {object} Mode
 * @property {() => void} show Called when it is chosen, and whenever the page has been replaced.
 * @property {(thing: Thing) => boolean} [pick] True if it has dealt with the thing.
 * @property {() => void} [undo]
 * @property {() => void} [escape]
 */

let turn = Promise.resolve();
let waiting = 0;

/**
 * Runs jobs one after another, so that a quick second click builds on the first.
 * @param {() => Promise<unknown>} job @returns {void}
 */
export function inTurn(job) {
  waiting += 1;
  document.body.ariaBusy = "true";
  turn = turn.then(job).then(() => undefined, tell).then(() => {
    waiting -= 1;
    document.body.ariaBusy = String(waiting > 0);
  });
}

/** @param {unknown} refusal @returns {void} */
export function tell(refusal) {
  const text = refusal instanceof Error ? refusal.message : String(refusal);
  byId("notice").replaceChildren(html("pre", {}, text.replace(/^error: /, "").trim()), button("Close", hush));
  byId("notice").hidden = false;
}

/** @returns {void} */
export function hush() {
  byId("notice").hidden = true;
}

/**
 * The keyboard's focus stays on a control that is still there.
 * @param {(Node | null)[]} children @returns {void}
 */
export function showTools(...children) {
  const [tools, focused] = [byId("tools"), document.activeElement];
  const hadTheFocus = tools.contains(focused);
  /** @type {(control: Element | null) => string} */
  const identity = (control) => control?.id || control?.textContent || "";
  tools.replaceChildren(...children.filter((child) => child !== null));
  if (!hadTheFocus) return;
  const controls = all(":is(button, select, input):enabled", tools);
  (controls.find((control) => identity(control) === identity(focused)) ?? controls[0])?.focus({ preventScroll: true });
}

/** @param {string} name @param {string} text @returns {void} */
export function download(name, text) {
  const address = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/** @param {string} label @param {boolean} isEnabled @param {() => unknown} action @returns {HTMLButtonElement} */
export function buttonIf(label, isEnabled, action) {
  return Object.assign(button(label, action), { disabled: !isEnabled });
}

/** @param {string} label @param {() => void} action @param {HTMLElement[]} fields @returns {HTMLFormElement} */
export function form(label, action, ...fields) {
  const made = html("form", {}, ...fields, html("button", {}, label));
  made.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  return made;
}
