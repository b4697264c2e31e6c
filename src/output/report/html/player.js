"use strict";
// Steps through a counterexample on the plan. Names are only ever set as text.
const byId = (id) => document.getElementById(id);
const scene = JSON.parse(byId("scene").textContent);
const plan = byId("plan");
const whole = (({ x, y, width, height }) => ({ x, y, width, height }))(plan.viewBox.baseVal);
const faults = [...document.querySelectorAll(".fault")];
let fault = 0;
let step = 0;
let timer = null;
let view = { x: 0, y: 0, scale: 1 };

function element(name, attributes, parent) {
  const made = document.createElementNS(plan.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return parent.appendChild(made);
}

const layers = {
  chosen: element("g", {}, byId("under")),
  ahead: element("g", {}, byId("under")),
  trains: element("g", {}, byId("over")),
};

function trace(segments, kind, layer) {
  const paths = segments.flatMap((index) => [byId("b" + index), byId("s" + index)]).filter(Boolean);
  element("path", { class: kind, d: paths.map((path) => path.getAttribute("d")).join("") }, layer);
}

function look(change) {
  view = { ...view, ...change };
  const width = plan.clientWidth / view.scale;
  const height = plan.clientHeight / view.scale;
  plan.setAttribute("viewBox", [view.x - width / 2, view.y - height / 2, width, height].join(" "));
}

const fittingScale = () => Math.min(plan.clientWidth / whole.width, plan.clientHeight / whole.height, 1.3);

function fit() {
  look({ x: whole.x + whole.width / 2, y: whole.y + whole.height / 2, scale: fittingScale() });
}

function zoom(factor) {
  look({ scale: Math.min(6, Math.max(fittingScale() / 2, view.scale * factor)) });
}

// Centres on a place as far as the plan's own edges allow.
function centre(place, scale = view.scale) {
  const within = (at, start, length, shown) =>
    shown >= length ? start + length / 2 : Math.min(Math.max(at, start + shown / 2), start + length - shown / 2);
  const x = within(place.x, whole.x, whole.width, plan.clientWidth / scale);
  look({ x, y: within(place.y, whole.y, whole.height, plan.clientHeight / scale), scale });
}

function bringIntoView(place) {
  const off = (distance, size) => Math.abs(distance) * view.scale > size / 2 - 20;
  if (off(place.x - view.x, plan.clientWidth) || off(place.y - view.y, plan.clientHeight)) centre(place);
}

function open() {
  if (fittingScale() >= 0.6) fit();
  else centre(scene.faults[fault]?.at ?? byId("s0").getBBox(), 0.9);
}

function showEquipment(frame) {
  const reversed = new Set(frame.reversed);
  const locked = new Set(frame.locks.map(([point]) => point));
  for (const [index, ways] of scene.blades) {
    const set = ways.some((lies) => lies.every(([point, reverse]) => reversed.has(point) === reverse));
    byId("b" + index).classList.toggle("unset", !set);
  }
  for (const name of plan.querySelectorAll(".point-name")) {
    const point = Number(name.id.slice(1));
    name.querySelector(".lie").textContent = reversed.has(point) ? "R" : "N";
    name.classList.toggle("locked", locked.has(point));
  }
  for (const signal of plan.querySelectorAll(".signal")) {
    signal.classList.toggle("green", frame.green.includes(Number(signal.id.slice(1))));
  }
  for (const road of plan.querySelectorAll(".road")) {
    road.classList.toggle("closed", frame.closed.includes(Number(road.dataset.crossing)));
  }
  layers.ahead.replaceChildren();
  trace(frame.ahead, "ahead", layers.ahead);
  if (frame.authorities.length) trace(frame.authorities, "authority", layers.ahead);
}

function showTrains(frame, accident, happened) {
  layers.trains.replaceChildren();
  if (accident) element("circle", { class: happened ? "accident now" : "accident", cx: accident.x, cy: accident.y, r: 40 }, layers.trains);
  for (const train of frame.trains) trace(train.segments, "occupied", layers.trains);
  for (const train of frame.trains) {
    const sharing = frame.trains.filter((other) => other.at.track === train.at.track);
    sharing.sort((a, b) => b.right - a.right || (a.right ? b.number - a.number : a.number - b.number));
    const x = train.at.x + (sharing.indexOf(train) - (sharing.length - 1) / 2) * 28;
    const marker = element("g", { class: "train", "data-track": train.at.track, transform: `translate(${x} ${train.at.y})` }, layers.trains);
    element("path", { d: train.right ? "M-13-7h19l8 7-8 7h-19z" : "M13-7h-19l-8 7 8 7h19z" }, marker);
    element("text", { y: 4 }, marker).textContent = train.number;
  }
}

function show(wanted, follow = true) {
  const { frames, at, accident } = scene.faults[fault];
  step = Math.min(Math.max(wanted, 0), frames.length - 1);
  const frame = frames[step];
  const happened = step === frames.length - 1;
  showEquipment(frame);
  showTrains(frame, accident ? at : null, happened);
  const line = faults[fault].querySelectorAll("li")[step - 1];
  document.querySelector("li.current")?.classList.remove("current");
  line?.classList.add("current");
  byId("sentence").textContent = line?.textContent ?? "At the start: no trains, every signal red, every point normal.";
  const more = (items) => (items.length > 12 ? ` and ${items.length - 12} more` : "");
  const listed = (items) => (items.slice(0, 12).join(", ") || "none") + more(items);
  byId("status").textContent = `Routes set: ${listed(frame.routes)}. Points locked: ${listed(frame.locks.map(([, text]) => text))}.`;
  byId("first").disabled = byId("back").disabled = step === 0;
  byId("last").disabled = byId("next").disabled = happened;
  if (happened) pause();
  const before = frames[step - 1]?.trains ?? [];
  const moved = frame.trains.find((train) => !before.some((was) => was.number === train.number && was.at.track === train.at.track));
  if (follow && (happened || moved)) bringIntoView(happened ? at : moved.at);
}

function pause() {
  clearInterval(timer);
  timer = null;
  byId("play").textContent = "Play";
}

function play() {
  if (timer) return pause();
  if (byId("next").disabled) show(0);
  byId("play").textContent = "Pause";
  timer = setInterval(() => show(step + 1), 1100);
}

function choose(row) {
  const again = row.classList.contains("selected");
  document.querySelector(".selected")?.classList.remove("selected");
  layers.chosen.replaceChildren();
  if (again) return;
  row.classList.add("selected");
  trace(scene.routes[row.dataset.route], "chosen", layers.chosen);
  const box = layers.chosen.getBBox();
  if (box.width) bringIntoView({ x: box.x + box.width / 2, y: box.y + box.height / 2 });
}

function wirePlan() {
  byId("zoom-in").onclick = () => zoom(1.4);
  byId("zoom-out").onclick = () => zoom(1 / 1.4);
  byId("fit").onclick = fit;
  // A plain wheel scrolls the page, as the plan stays at its top.
  plan.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15);
  }, { passive: false });
  plan.onpointerdown = (event) => plan.setPointerCapture(event.pointerId);
  plan.onpointermove = (event) => {
    if (event.buttons) look({ x: view.x - event.movementX / view.scale, y: view.y - event.movementY / view.scale });
  };
  addEventListener("resize", () => look({}));
  for (const table of document.querySelectorAll(".routes")) {
    table.onclick = table.onkeydown = (event) => {
      const row = event.target.closest("[data-route]");
      if (row && (event.type === "click" || event.key === "Enter")) choose(row);
    };
  }
}

function wireSteps() {
  const moves = { first: () => 0, back: () => step - 1, next: () => step + 1, last: () => Infinity };
  const keys = { Home: "first", ArrowLeft: "back", ArrowRight: "next", End: "last" };
  const go = (move) => {
    pause();
    show(moves[move]());
  };
  for (const move of Object.keys(moves)) byId(move).onclick = () => go(move);
  byId("play").onclick = play;
  addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    go(keys[event.key]);
  });
  const turnTo = (index, wanted) => {
    fault = index;
    if (byId("fault")) byId("fault").selectedIndex = index;
    pause();
    open();
    show(wanted);
  };
  byId("fault")?.addEventListener("change", (event) => turnTo(event.target.selectedIndex, 0));
  faults.forEach((section, index) =>
    section.querySelectorAll("li").forEach((line, number) => (line.onclick = () => turnTo(index, number + 1))));
  show(0, false);
}

document.body.classList.add("live");
document.querySelector(".controls").hidden = false;
wirePlan();
if (faults.length) wireSteps();
open();
