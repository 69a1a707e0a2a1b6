// Our picture on the left of a line that can be dragged, and another's on the right.

import { clamp, element, surface } from "../../plots/canvas/dom.js";
import { draggable } from "../../plots/canvas/drag.js";
import { grey } from "../../plots/canvas/tiles.js";

const LARGEST = 460;

export default function create(root) {
  const [under, over] = [element("canvas"), element("canvas")];
  const [left, right] = ["left", "right"].map((side) => element("span", { class: `tag ${side}` }));
  const line = element("div", { class: "line" }, element("span", {}, "‹ ›"));
  const frame = element(
    "div",
    { class: "wipe", role: "slider", tabindex: 0, "aria-label": "Wipe" },
    ...[under, over, left, right, line],
  );
  const choices = element("div", { class: "row" });
  root.append(frame, choices);
  let scene, chosen;
  let share = 0.5;

  function slide(to) {
    share = clamp(to, 0, 1);
    frame.style.setProperty("--at", `${100 * share}%`);
    frame.ariaValueNow = Math.round(100 * share);
    over.style.clipPath = `inset(0 ${100 * (1 - share)}% 0 0)`;
    [left.hidden, right.hidden] = [share < 0.1, share > 0.9];
  }

  const follow = ({ x }) => slide(x / frame.clientWidth) ?? true;
  draggable(frame, { grab: follow, move: (_, point) => follow(point) });
  frame.onkeydown = (event) => {
    const step = { ArrowLeft: -0.05, ArrowRight: 0.05, Home: -1, End: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    slide(share + step);
  };

  function draw() {
    const { look, ours, others } = scene;
    const other = others.find(({ name }) => name === chosen) ?? others[0];
    const size = Math.min(root.clientWidth, LARGEST);
    const [width, height] = [look.columns, look.rows].map((n) =>
      Math.round((size * n) / Math.max(look.rows, look.columns)),
    );
    const box = { x: (width - size) / 2, y: (height - size) / 2, size };
    grey(surface(under, width, height), other.values, look, box);
    grey(surface(over, width, height), ours.values, look, box);
    [left.textContent, right.textContent] = [ours, other].map(({ name, note }) => name + note);
    for (const button of choices.children) button.ariaPressed = button.textContent === other.name;
    slide(share);
  }

  function choose(name) {
    chosen = name;
    draw();
  }

  return {
    update(data) {
      scene = data;
      const button = ({ name }) => element("button", { onclick: () => choose(name) }, name);
      choices.replaceChildren(...scene.others.map(button));
    },
    draw,
  };
}
