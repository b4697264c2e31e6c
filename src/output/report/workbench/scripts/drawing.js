// Drawing on the plan: a tool is chosen, and each click is a stroke. The program says what a stroke comes to.
import { button, byId, html, svg } from "page/dom.js";
import { railsOf } from "page/picture.js";
import { buttonIf, form, hush, inTurn, showTools, tell } from "workbench/tools.js";
/** @import { Spot, Thing } from "page/scene.js" */
/** @import { Drag } from "page/view.js" */
/** @import { Live } from "workbench/live.js" */

/** @typedef {{label: string, tool: string, instruction: string, with?: object, takes?: "two tracks" | "point" | "anything"}} Tool */

/** Units of the plan between two rows. */
const ROW = 74;

/** @type {Tool[]} */
const TOOLS = [
  { label: "Extend", tool: "extend", instruction: "Click the last track of a line, to add one more." },
  { label: "Split", tool: "split", instruction: "Click a track, to put a new one beside it." },
  { label: "Join", tool: "join", takes: "two tracks", instruction: "Click the ends of two lines." },
  { label: "← Turnout", tool: "turnout", with: { right: false }, instruction: "Click a plain track, for a branch to the left." },
  { label: "Turnout →", tool: "turnout", with: { right: true }, instruction: "Click a plain track, for a branch to the right." },
  { label: "Crossover", tool: "crossover", takes: "two tracks", instruction: "Click the track at its left end, and then the one at its right." },
  { label: "Loop", tool: "loop", instruction: "Click a plain track, to lay a loop beside it." },
  { label: "Diamond", tool: "diamond", instruction: "Click a plain track, for a new line to cross it." },
  { label: "Slip", tool: "slip", instruction: "Click a plain track, to make it a double slip with a new line." },
  { label: "← Signal", tool: "signal", with: { right: false }, instruction: "Click the track on which trains to the left wait." },
  { label: "Signal →", tool: "signal", with: { right: true }, instruction: "Click the track on which trains to the right wait." },
  { label: "Crossing", tool: "crossing", instruction: "Click the track that a road crosses." },
  { label: "← Trap", tool: "trap", with: { right: false }, instruction: "Click a plain track, to catch moves to the left." },
  { label: "Trap →", tool: "trap", with: { right: true }, instruction: "Click a plain track, to catch moves to the right." },
  { label: "Swap legs", tool: "swap", takes: "point", instruction: "Click a point, to swap its normal and reverse legs." },
  { label: "Entry", tool: "mark", with: { role: "entry" }, instruction: "Click the end of a line where trains appear. A second click takes that back." },
  { label: "Exit", tool: "mark", with: { role: "exit" }, instruction: "Click the end of a line where trains leave. A second click takes that back." },
  { label: "Turnback", tool: "mark", with: { role: "turnback" }, instruction: "Click a track on which trains may turn. A second click takes that back." },
  { label: "Line up", tool: "move", with: { rows: -1 }, instruction: "Click a track, to move its line up a row." },
  { label: "Line down", tool: "move", with: { rows: 1 }, instruction: "Click a track, to move its line down a row." },
  { label: "Start", tool: "mark", with: { role: "start" }, instruction: "Click a track on which trains may stand at first. A second click takes that back." },
  { label: "Rename", tool: "rename", takes: "anything", instruction: "Click what is to have a new name." },
  { label: "Remove", tool: "remove", takes: "anything", instruction: "Click a signal, a crossing, a trap, a point of a crossover, or the last track of a line." },
];

export class Drawing {
  /** @param {Live} live */
  constructor(live) {
    this.live = live;
    /** @type {Tool | null} */
    this.tool = null;
    /**
     * The first of two tracks, or what is being renamed.
     * @type {Thing | null}
     */
    this.first = null;
    /**
     * A change that would replace the tables, until it is confirmed.
     * @type {object | null}
     */
    this.unconfirmed = null;
    this.newName = html("input", { id: "new-name", required: "", autocomplete: "off" });
    this.control = html("input", { id: "control-table", required: "", placeholder: "tables.xlsx#Routes" });
    this.release = html("input", { id: "release-tables", placeholder: "if there are any" });
  }

  /** @param {object} request @returns {void} */
  change(request) {
    this.first = this.unconfirmed = null;
    inTurn(async () => {
      hush();
      this.show();
      await this.live.change(request);
    });
  }

  /** @param {object} request @returns {void} */
  changeTables(request) {
    if (!this.live.desk?.scene.routes.length && this.live.view?.stage !== "broken") return this.change(request);
    this.unconfirmed = request;
    this.show();
  }

  /** @returns {HTMLElement | null} */
  question() {
    const request = this.unconfirmed;
    if (!request) return null;
    const answers = html("div", { class: "buttons" }, button("Replace them", () => this.change(request)), button("Keep them", () => this.choose(this.tool)));
    return html("div", { class: "refused", role: "alert" }, html("p", {}, "This replaces the control table and the release tables that the scheme has."), answers);
  }

  /** @returns {void} */
  undo() {
    this.change({ ask: "undo" });
  }

  /** @returns {void} */
  escape() {
    this.choose(this.first ? this.tool : null);
  }

  /** @param {Tool | null} tool @returns {void} */
  choose(tool) {
    [this.tool, this.first, this.unconfirmed] = [tool, null, null];
    this.show();
  }

  /** @param {Thing} picked @returns {boolean} */
  pick(picked) {
    const { tool, first } = this;
    if (!tool) return false;
    // A point is drawn on the middle of its track.
    const under = this.live.desk?.scene.all.track.find(({ x, y }) => x === picked.x && y === picked.y);
    const thing = picked.kind === "point" && !["point", "anything"].includes(tool.takes ?? "") ? under ?? picked : picked;
    if (tool.takes !== "anything" && thing.kind !== (tool.takes === "point" ? "point" : "track")) {
      tell(`${thing.name} is a ${thing.kind}. ${tool.instruction}`);
    } else if (tool.tool === "rename" || tool.takes === "two tracks" && !first) {
      this.first = thing;
      this.newName.value = thing.name;
      this.show();
      if (tool.tool === "rename") this.newName.select();
      if (tool.tool === "rename") this.newName.focus();
    } else {
      const places = {
        "two tracks": { track: first?.name, other: thing.name },
        point: { point: thing.name },
        anything: { kind: thing.kind, name: thing.name },
      };
      this.change({ ask: "draw", stroke: { tool: tool.tool, ...tool.with, ...(tool.takes ? places[tool.takes] : { track: thing.name }) } });
    }
    return true;
  }

  /**
   * Drags a track's line to another row.
   * @param {Element} target @param {Spot} from @returns {Drag | null}
   */
  grab(target, from) {
    const track = this.live.desk?.scene.byAddress.get(target.closest("[data-address]")?.getAttribute("data-address") ?? "");
    if (!track?.segments || this.live.view?.is_read_only) return null;
    const shadow = svg("path", { class: "moving", d: railsOf(track.segments) });
    /** @type {(spot: Spot) => number} */
    const rowsTo = (spot) => Math.round((spot.y - from.y) / ROW);
    return {
      move: (spot) => {
        shadow.setAttribute("transform", `translate(0 ${rowsTo(spot) * ROW})`);
        byId("over").append(shadow);
      },
      drop: (spot) => {
        shadow.remove();
        if (rowsTo(spot)) this.change({ ask: "draw", stroke: { tool: "move", track: track.name, rows: rowsTo(spot) } });
      },
    };
  }

  /** @returns {HTMLElement} */
  instruction() {
    const { tool, first } = this;
    if (tool?.tool === "rename" && first) {
      const rename = () => this.change({ ask: "rename", kind: first.kind, name: first.name, to: this.newName.value.trim() });
      return form("Rename it", rename, html("label", {}, `${first.name} to`, this.newName));
    }
    const text = first ? `From ${first.name}: now click the other track.` : tool?.instruction;
    return html("p", { class: "instruction", role: "status" }, text ?? "Choose a tool, and click the plan. Drag a track to move its line to another row.");
  }

  /** @returns {void} */
  show() {
    const { desk, news, view } = this.live;
    if (view?.is_read_only) return showTools(html("p", {}, "An imported railway is read-only. ", html("code", {}, "ixlcheck import"), " prints it as a scheme that can be drawn on."));
    desk?.picture.ring(this.first);
    const palette = TOOLS.map((tool) =>
      Object.assign(buttonIf(tool.label, desk !== null, () => this.choose(tool === this.tool ? null : tool)), { ariaPressed: String(tool === this.tool) }));
    const name = () => this.changeTables({ ask: "name-tables", control: this.control.value.trim(), release: this.release.value.trim() || null });
    const tables = html("div", {},
      html("h3", {}, "Tables"),
      button("Derive tables", () => this.changeTables({ ask: "derive" })),
      this.question() ?? "",
      form("Name a workbook", name, html("label", {}, "Control table", this.control), html("label", {}, "Release tables", this.release)));
    showTools(
      html("div", { class: "buttons" },
        button("New line", () => this.change({ ask: "draw", stroke: { tool: "line" } })),
        buttonIf("Undo", news?.can_undo ?? false, () => this.undo()),
        buttonIf("Redo", news?.can_redo ?? false, () => this.change({ ask: "redo" }))),
      this.instruction(),
      html("div", { class: "palette" }, ...palette),
      desk && tables,
    );
  }
}
