// The key lists a mark only while it is on the plan.
import { all, byId } from "page/dom.js";

/** @returns {void} */
export function showKey() {
  const plan = byId("plan");
  for (const entry of all("#marks li")) entry.hidden = !plan.querySelector(`.${entry.dataset.mark}`);
}
