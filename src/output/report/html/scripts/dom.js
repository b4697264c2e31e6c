// Makes elements. A string among the children is always text, so a name can never become markup.

/** @typedef {Record<string, string | number>} Attributes */

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no ${id}`);
  return found;
}

/** @param {string} selector @param {ParentNode} within @returns {HTMLElement[]} */
export function all(selector, within = document) {
  return /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);
}

/**
 * The nearest element that matches, from where an event happened.
 * @param {Event} event @param {string} selector @returns {HTMLElement | null}
 */
export function nearest(event, selector) {
  return event.target instanceof Element ? event.target.closest(selector) : null;
}

/** @param {Element} element @param {Attributes} attributes @param {(Node | string)[]} children @returns {void} */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {(Node | string)[]} children @returns {HTMLElementTagNameMap[Tag]}
 */
export function html(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  fill(made, attributes, children);
  return made;
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {(Node | string)[]} children @returns {SVGElementTagNameMap[Tag]}
 */
export function svg(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  fill(made, attributes, children);
  return made;
}

/**
 * For HTML from the program, which has escaped all text in it.
 * @param {string} source @returns {DocumentFragment}
 */
export function markup(source) {
  const template = html("template");
  template.innerHTML = source;
  return template.content;
}

/** @param {string} label @param {() => unknown} action @returns {HTMLButtonElement} */
export function button(label, action) {
  const made = html("button", { type: "button" }, label);
  made.onclick = action;
  return made;
}

/**
 * Whether a key is meant for a field, and not for the page.
 * @param {KeyboardEvent} event @returns {boolean}
 */
export function isTyped(event) {
  return nearest(event, "input, select, textarea") !== null;
}
