// A cloud that follows its arrows under the pointer. Python hears of it only on release.

import { clamp, element, palette } from "../../plots/canvas/dom.js";
import { draggable } from "../../plots/canvas/drag.js";
import { mix, paint, REACH, TIP, tipOf } from "./cloud.js";
import { sourceList } from "./sources.js";

const GRASP = 30; // pixels from a tip within which a finger holds it
const KEY_PAUSE = 300; // ms without a key that count as letting go
const KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function verdict({ lines, said }, k) {
  if (said) return said;
  if (!lines) return "…";
  if (!lines.length) return "no answer";
  const mean = lines.reduce((sum, line) => sum + line.error, 0) / lines.length;
  return `${lines.filter((line) => line.hit).length} of ${k}, mean error\u00a0${mean.toFixed(1)}°`;
}

export default function create(root, send) {
  let data, arrows, size, timer;
  let edit = 0; // the number of the last change sent; an answer to an earlier one is stale
  let moving = false; // the arrows have changed, and Python has not been told
  let overlaid = null;
  let frame = 0;

  const canvas = element("canvas", { role: "img", "aria-label": "The cloud of samples" });
  const handles = element("div");
  const stage = element("div", { class: "stage" }, canvas, handles);
  const methods = element("div", { class: "methods" });
  const key = element("div", { class: "quiet" });
  const list = sourceList(() => arrows, commit);
  const side = element("div", { class: "side" }, list.node, methods, key);
  root.append(element("div", { class: "sandbox" }, stage, side));

  function commit(changed = arrows) {
    clearTimeout(timer);
    if (changed.length < data.limits.fewest || changed.length > data.limits.most) return;
    [arrows, moving, edit] = [changed, false, edit + 1];
    const words = arrows.map((a) => `${a.degrees}_${a.length}_${a.distribution}`);
    send("edited", { arrows: words.join(","), number: edit });
    draw();
  }

  function place(i, degrees, length) {
    const { shortest, longest } = data.limits;
    arrows = arrows.with(i, {
      ...arrows[i],
      degrees: (Math.round(degrees) + 360) % 360,
      length: Math.round(100 * clamp(length, shortest, longest)) / 100,
    });
    moving = true;
    frame ||= requestAnimationFrame(draw);
  }

  function handle(i) {
    const onkeydown = (event) => {
      if (!KEYS[event.key] || !arrows[i]) return;
      event.preventDefault();
      const [turn, stretch] = KEYS[event.key].map((sign) => sign * (event.shiftKey ? 5 : 1));
      place(i, arrows[i].degrees + 2 * turn, arrows[i].length + 0.05 * stretch);
      clearTimeout(timer);
      timer = setTimeout(commit, KEY_PAUSE);
    };
    const title = "Drag it. Keys: left and right turn it, up and down stretch it.";
    const slider = { role: "slider", tabindex: 0, "aria-valuemin": 0, "aria-valuemax": 359 };
    const names = { class: "handle", "aria-label": `Arrow ${i + 1}`, title };
    return element("div", { ...names, ...slider, onkeydown }, `${i + 1}`);
  }

  draggable(stage, {
    grab({ x, y }) {
      const gaps = arrows.map((a) => tipOf(a, size)).map((tip) => Math.hypot(tip.x - x, tip.y - y));
      const i = gaps.indexOf(Math.min(...gaps));
      if (gaps[i] > GRASP) return null;
      clearTimeout(timer);
      handles.children[i]?.focus({ preventScroll: true });
      return i;
    },
    move(i, { x, y }) {
      const [across, up] = [x - size / 2, size / 2 - y];
      const length = (Math.hypot(across, up) * 2 * REACH) / (TIP * size);
      place(i, (Math.atan2(up, across) * 180) / Math.PI, length);
    },
    drop: () => moving && commit(),
  });

  function card({ name }) {
    const onclick = () => {
      overlaid = name;
      draw();
    };
    const parts = [
      element("b", {}, name),
      element("canvas"),
      element("span", { "aria-live": "polite" }),
    ];
    return element(
      "button",
      { class: "method", title: "Show on the large cloud", onclick },
      ...parts,
    );
  }

  function update(next) {
    if (!data) edit = next.edit;
    if (next.edit < edit || (moving && next.arrows.length !== arrows.length)) return;
    data = next;
    if (!moving) arrows = data.arrows;
    while (handles.children.length > arrows.length) handles.lastChild.remove();
    while (handles.children.length < arrows.length) handles.append(handle(handles.children.length));
    const names = data.methods.map(({ name }) => name);
    if (methods.dataset.names !== `${names}`) {
      methods.replaceChildren(...data.methods.map(card));
      [methods.dataset.names, overlaid] = [names, names.at(-1)];
    }
    list.node.hidden = !data.distributions;
    if (data.distributions) list.update(data);
    const drawn = data.sources.shape[0];
    key.textContent =
      "Solid green lines are within 8° of an arrow, and dashed orange ones miss. " +
      (names.includes("OverICA")
        ? "The wedge around an OverICA line is its doubt, and should hold the truth 9 times in 10. "
        : "") +
      (drawn < data.n ? `Only ${drawn.toLocaleString("en")} of the samples are drawn.` : "");
  }

  function draw() {
    cancelAnimationFrame(frame);
    frame = 0;
    if (arrows.length !== data.arrows.length) return; // a new source has no samples yet
    const width = root.clientWidth;
    const wide = width >= 560;
    const tallest = clamp(window.innerHeight - 290, 380, 720);
    size = Math.floor(wide ? Math.min(width * (data.distributions ? 0.5 : 0.68), tallest) : width);
    root.classList.toggle("wide", wide);
    root.classList.toggle("bare", !data.distributions);
    const fresh = !moving && data.edit === edit;
    const scene = { points: mix(data.sources, arrows), arrows, colours: palette(root) };
    const answers = data.methods.map((method) => (fresh ? method : { name: method.name }));
    const { lines } = answers.find(({ name }) => name === overlaid);
    paint(canvas, size, { ...scene, lines, sensors: data.sensors });
    arrows.forEach((arrow, i) => {
      const { x, y } = tipOf(arrow, size);
      const node = handles.children[i];
      Object.assign(node.style, { left: `${x}px`, top: `${y}px` });
      node.setAttribute("aria-valuenow", arrow.degrees);
      node.setAttribute("aria-valuetext", `${arrow.degrees} degrees, length ${arrow.length}`);
    });
    const stacked = wide && !data.distributions;
    const room = stacked ? size / answers.length - 84 : side.clientWidth / answers.length - 22;
    answers.forEach((answer, i) => {
      const [, picture, words] = methods.children[i].children;
      paint(picture, Math.floor(Math.min(room, 200)), {
        ...scene,
        lines: answer.lines,
        small: true,
      });
      words.textContent = verdict(answer, arrows.length);
      methods.children[i].setAttribute("aria-pressed", answer.name === overlaid);
    });
    root.dataset.fitted = Boolean(answers[0].lines);
  }

  function destroy() {
    clearTimeout(timer);
    cancelAnimationFrame(frame);
  }

  return { update, draw, destroy };
}
