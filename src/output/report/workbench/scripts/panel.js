// The signaller's panel. The page keeps only the run; the program says what each action comes to.
import { button, byId, html, markup } from "page/dom.js";
import { buttonIf, download, hush, inTurn, showTools, tell } from "workbench/tools.js";
/** @import { Frame, Thing } from "page/scene.js" */
/** @import { Live } from "workbench/live.js" */

/** @typedef {{label: string, action: string[], address: string | null}} Offer */
/** @typedef {{address: string, place: string}} Cell */
/** @typedef {{advice: string[], fixes: (Cell & {proposal: string})[]}} Blame */
/**
 * @typedef {object} PanelView
 * @property {string[][]} run
 * @property {{number: string, text: string}[]} steps
 * @property {Frame} frame
 * @property {{text: string, cells: Cell[]}[]} refusals
 * @property {{track: number, headline: string} | null} accident
 * @property {{text: string, cancel: Offer | null}[]} held
 * @property {{number: number, text: string, offers: Offer[]}[]} trains
 * @property {Offer[]} offers
 */

/** @param {Cell} cell @returns {HTMLElement} */
function linkTo({ address, place }) {
  return html("a", { class: "place", href: `#${address}` }, place);
}

/** @param {string} title @param {Node[]} items @param {"ul" | "div"} tag @returns {HTMLElement | null} */
function group(title, items, tag = "ul") {
  return items.length ? html("div", {}, html("h3", {}, title), html(tag, tag === "div" ? { class: "buttons" } : {}, ...items)) : null;
}

export class Panel {
  /** @param {Live} live */
  constructor(live) {
    this.live = live;
    /** @type {string[][]} */
    this.run = [];
    /**
     * The runs that undoing goes back to.
     * @type {string[][][]}
     */
    this.earlier = [];
    /** @type {PanelView | null} */
    this.view = null;
    /** @type {Blame | null} */
    this.blame = null;
    /**
     * The signal that was picked first.
     * @type {Thing | null}
     */
    this.entrance = null;
    /**
     * Where several routes lead to the exit that was picked.
     * @type {Thing | null}
     */
    this.exit = null;
  }

  /** @returns {void} */
  show() {
    this.view = this.entrance = this.exit = null;
    const stage = this.live.view?.stage;
    if (stage === "checked" || stage === "checking") return this.act(null);
    showTools(html("p", {}, "The panel needs a scheme whose tables can be read."));
  }

  /** @param {string[][]} events @returns {void} */
  takeOver(events) {
    this.earlier = [this.run, ...events.map((_, count) => events.slice(0, count))];
    this.run = events;
  }

  /** @param {string[] | null} action @returns {void} */
  act(action) {
    inTurn(async () => {
      if (action) hush();
      const desk = this.live.desk;
      const view = /** @type {PanelView} */ (await this.live.ask({ ask: "panel", run: this.run, action }));
      if (view.run.length < this.run.length) {
        tell(`The run ends after step ${view.run.length}, since the scheme no longer goes on as it did.`);
        this.earlier = this.earlier.filter((run) => run.length < view.run.length);
      } else if (view.run.length > this.run.length) {
        this.earlier.push(this.run);
      }
      this.run = view.run;
      if (desk !== this.live.desk || !desk?.isWorked) return;
      [this.view, this.blame, this.entrance, this.exit] = [view, null, null, null];
      desk.showState(view.frame, view.accident && { track: view.accident.track, hasHappened: true });
      this.render();
      if (view.refusals.length || view.accident) byId("side").scrollTo({ top: 0 });
      if (view.accident) this.findBlame(view).catch(tell);
    });
  }

  /**
   * It may take a while, and holds up no undoing.
   * @param {PanelView} view @returns {Promise<void>}
   */
  async findBlame(view) {
    const blame = /** @type {Blame} */ (await this.live.ask({ ask: "blame", run: view.run }));
    if (this.view !== view || !this.live.desk?.isWorked) return;
    this.blame = blame;
    this.render();
  }

  /** @returns {void} */
  undo() {
    inTurn(async () => (this.run = this.earlier.pop() ?? this.run));
    this.act(null);
  }

  /** @returns {void} */
  startAgain() {
    inTurn(async () => {
      this.earlier.push(this.run);
      this.run = [];
    });
    this.act(null);
  }

  /** @returns {void} */
  escape() {
    this.entrance = this.exit = null;
    this.render();
  }

  /**
   * Those from the signal that was picked.
   * @returns {{route: Thing, exit: Thing | undefined}[]}
   */
  routes() {
    const scene = this.live.desk?.scene;
    if (!scene || !this.entrance) return [];
    return scene.all.route.filter(({ index }) => scene.routes[index].signal === this.entrance?.index).map((route) => {
      const { end } = scene.routes[route.index];
      return { route, exit: end ? scene.all[end.kind][end.index] : undefined };
    });
  }

  /** @param {Thing} thing @returns {boolean} */
  pick(thing) {
    if (!this.view || this.view.accident) return false;
    const leading = this.routes().filter(({ exit }) => exit === thing);
    const offers = [...this.view.trains.flatMap((train) => train.offers), ...this.view.offers];
    const offer = offers.find(({ address }) => address === thing.address);
    if (leading.length === 1) this.act(["request", leading[0].route.name]);
    else if (leading.length) this.exit = thing;
    else if (thing.kind === "signal") [this.entrance, this.exit] = [thing === this.entrance ? null : thing, null];
    else if (thing.kind === "route") this.act(["request", thing.name]);
    else if (thing.kind === "point") this.act(["key", thing.name]);
    else if (offer) this.act(offer.action);
    else return false;
    this.render();
    return true;
  }

  /** @param {Offer} offer @returns {HTMLElement} */
  buttonFor({ label, action }) {
    return button(label, () => this.act(action));
  }

  /** @param {PanelView} view @returns {HTMLElement | null} */
  choices(view) {
    const routes = this.routes().filter(({ exit }) => !this.exit || exit === this.exit);
    const exits = routes.flatMap(({ exit }) => exit ?? []);
    this.live.desk?.picture.offer(exits);
    this.live.desk?.picture.ring(this.entrance);
    if (!this.entrance) return null;
    const cancels = view.held.flatMap(({ cancel }) => (cancel && cancel.address === this.entrance?.address ? [this.buttonFor(cancel)] : []));
    const requests = routes.map(({ route, exit }) => button(`Set ${route.name}${exit ? ` to ${exit.name}` : ""}`, () => this.act(["request", route.name])));
    return group(`From ${this.entrance.name}`, [...cancels, ...requests], "div") ?? html("p", {}, `No route starts at ${this.entrance.name}.`);
  }

  /** @param {PanelView} view @returns {HTMLElement | null} */
  outcome({ refusals, accident }) {
    if (refusals.length) {
      const reasons = refusals.map(({ text, cells }) => html("li", {}, markup(text), ...cells.map(linkTo)));
      return html("div", { class: "refused", role: "alert" }, html("h3", {}, "Refused"), html("ul", {}, ...reasons));
    }
    if (!accident) return null;
    const box = html("div", { class: "happened", role: "alert" }, html("h3", {}, "Accident"), html("p", { class: "lead" }, markup(accident.headline)));
    const { advice = [], fixes = [] } = this.blame ?? {};
    box.append(...advice.map((text) => html("p", {}, markup(text))));
    box.append(...fixes.map((fix, index) => html("p", index ? {} : { class: "fix" }, index ? "Or: " : "Fix: ", markup(fix.proposal), " ", linkTo(fix))));
    if (!fixes.length) box.append(html("p", {}, this.blame ? "No change to one table entry was found that removes it." : "Looking for the wrong entry…"));
    return box;
  }

  /** @returns {void} */
  render() {
    const view = this.view;
    if (!view) return;
    const save = async () => download("run.csv", /** @type {{text: string}} */ (await this.live.ask({ ask: "log", run: this.run })).text);
    const steps = view.steps.map(({ number, text }) => html("li", {}, html("b", {}, number), html("span", {}, markup(text)))).reverse();
    const instruction = this.entrance ? "Now click a ringed exit." : "Click a signal and then an exit, a point to key it, or a train to move it.";
    showTools(
      html("div", { class: "buttons" },
        buttonIf("Undo", this.earlier.length > 0, () => this.undo()),
        buttonIf("Start again", this.run.length > 0, () => this.startAgain()),
        buttonIf("Save as log", this.run.length > 0, () => inTurn(save))),
      view.accident ? null : html("p", { class: "instruction" }, instruction),
      this.choices(view),
      this.outcome(view),
      group("Trains", view.trains.map(({ number, text, offers }) => html("li", { "data-train": number }, markup(text), html("div", { class: "buttons" },
        ...offers.map((offer) => Object.assign(this.buttonFor(offer), { id: `train${number}-${offer.action[0]}-${offer.action[0] === "wait" ? offer.action[1] : ""}` })))))),
      group("Held", view.held.map(({ text, cancel }) => html("li", { class: "holder" }, markup(text), " ", ...(cancel ? [this.buttonFor(cancel)] : [])))),
      group("On the plan", view.offers.map((offer) => this.buttonFor(offer)), "div"),
      steps.length ? html("div", {}, html("h3", {}, "The run, latest first"), html("ol", { class: "steps" }, ...steps)) : null,
    );
  }
}
