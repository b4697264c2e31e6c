// The workbench: the report's page, kept live, with a mode that says what a click on the plan does.
import { all, byId, html, isTyped, nearest } from "page/dom.js";
import { AT_REST } from "page/scene.js";
import { Drawing } from "workbench/drawing.js";
import { Live } from "workbench/live.js";
import { Mend } from "workbench/mend.js";
import { Panel } from "workbench/panel.js";
import { buttonIf, download, hush, inTurn, showTools } from "workbench/tools.js";
/** @import { Mode } from "workbench/tools.js" */

const live = new Live();
const panel = new Panel(live);
const drawing = new Drawing(live);

/** @type {Mode} */
const reading = {
  show() {
    const save = async () => download("report.html", /** @type {{text: string}} */ (await live.ask({ ask: "report" })).text);
    showTools(
      html("p", { class: "quiet" }, "Save the scheme or its workbook in any program, and this page follows."),
      buttonIf("Save the report", live.view?.stage === "checked", () => inTurn(save)),
    );
  },
};

/** @type {Record<string, Mode>} */
const modes = { read: reading, panel, draw: drawing, mend: new Mend(live) };
let chosen = "";

/** @param {string} name @returns {void} */
function choose(name) {
  document.body.dataset.mode = chosen = name;
  for (const tab of all("#modes button")) tab.ariaSelected = String(tab.dataset.mode === name);
  const { desk } = live;
  if (desk) {
    desk.player?.pause();
    desk.isWorked = name === "panel" || name === "draw";
    desk.onPick = (thing) => modes[name].pick?.(thing) ?? false;
    desk.view.grab = (target, from) => (name === "draw" ? drawing.grab(target, from) : null);
    desk.picture.offer([]);
    if (desk.player && !desk.isWorked) desk.player.show(desk.player.step);
    else desk.showState(AT_REST, null);
  }
  modes[name].show();
}

/** @param {boolean} isNewView */
live.onNews = (isNewView) => {
  if (!isNewView) return;
  const needsDrawing = live.view?.stage === "new" || live.view?.stage === "no-tables" && !live.view.is_read_only;
  choose(chosen || (needsDrawing ? "draw" : "read"));
};

addEventListener("click", (event) => {
  const takesOver = nearest(event, "#take-over") !== null;
  const name = takesOver ? "panel" : nearest(event, "#modes button")?.dataset.mode;
  if (!name) return;
  if (takesOver) panel.takeOver(live.desk?.player?.eventsSoFar() ?? []);
  if (takesOver) all("#modes [data-mode='panel']")[0].focus();
  hush();
  live.desk?.select("");
  choose(name);
  byId("side").scrollTo({ top: 0 });
});

addEventListener("keydown", (event) => {
  if (event.key === "Escape") modes[chosen]?.escape?.();
  const isInAField = isTyped(event) && !(event.target instanceof HTMLInputElement && event.target.value === "");
  if (event.key === "z" && (event.ctrlKey || event.metaKey) && !isInAField) {
    event.preventDefault();
    modes[chosen]?.undo?.();
  }
});

live.follow();
