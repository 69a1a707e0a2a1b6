// Sounds between a left and a right microphone. With `votes`, the places that were found instead.

import { clamp, element } from "../../plots/canvas/dom.js";
import { draggable } from "../../plots/canvas/drag.js";

const KEY_STEPS = { ArrowLeft: -5, ArrowDown: -5, ArrowRight: 5, ArrowUp: 5 };
const SETTLE_MS = 400; // after the last key, before the page separates again

function words(place) {
  const amount = Math.round(Math.abs(place));
  const side = place < 0 ? "left" : "right";
  if (amount > 101) return `beyond ${side}`;
  return amount ? `${Math.min(amount, 100)} % ${side}` : "centre";
}

export default function create(root, send) {
  const field = element("div", { class: "field" });
  const scale = element("div", { class: "scale quiet" });
  root.append(element("div", { class: "stage" }, field, scale));
  let reach = 100; // the places at the two ends
  let sounds = [];
  let timer = null;

  const share = (place) => `${50 + (50 * place) / reach}%`;
  const report = () =>
    send(
      "moved",
      sounds.map((sound) => sound.place),
    );

  function put(sound, place) {
    sound.place = place;
    sound.node.style.left = share(place);
    sound.where.textContent = words(place);
    sound.chip.setAttribute("aria-valuenow", place);
    sound.chip.setAttribute("aria-valuetext", words(place));
  }

  // A label takes the lowest row in which it covers no other.
  function stack() {
    const ends = [];
    for (const sound of sounds.toSorted((a, b) => a.place - b.place)) {
      const { left, right } = sound.chip.getBoundingClientRect();
      const free = ends.findIndex((end) => end + 4 < left);
      const row = free < 0 ? ends.length : free;
      ends[row] = right;
      sound.node.style.setProperty("--row", row);
    }
    field.style.setProperty("--rows", Math.max(ends.length, 1));
  }

  function nudge(sound, event) {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    put(sound, clamp(sound.place + KEY_STEPS[event.key], -100, 100));
    stack();
    clearTimeout(timer);
    timer = setTimeout(report, SETTLE_MS);
  }

  function marker({ name, place }, movable) {
    const where = element("small");
    const chip = element("div", { class: "chip" }, element("b", {}, name), where);
    const node = element("div", { class: movable ? "sound movable" : "sound" }, chip);
    const sound = { name, node, chip, where };
    if (movable) {
      const slider = { role: "slider", tabindex: 0, "aria-valuemin": -100, "aria-valuemax": 100 };
      for (const [key, value] of Object.entries(slider)) chip.setAttribute(key, value);
      chip.setAttribute("aria-label", name);
      chip.addEventListener("keydown", (event) => nudge(sound, event));
    }
    put(sound, place);
    return sound;
  }

  function bar(count, index, votes) {
    const place = reach * ((2 * index + 1) / votes.length - 1);
    const node = element("div", { title: `${words(place)}: ${count} points` });
    node.style.height = `${100 * (Math.log1p(count) / Math.log1p(Math.max(...votes, 1)))}%`;
    return node;
  }

  const placeAt = (x) => reach * ((2 * x) / field.clientWidth - 1);
  let pressed = null;
  field.addEventListener("pointerdown", (event) => {
    pressed = sounds.find(
      (sound) => sound.node.matches(".movable") && sound.node.contains(event.target),
    );
  });
  draggable(field, {
    grab: ({ x }) => pressed && { sound: pressed, offset: pressed.place - placeAt(x) },
    move({ sound, offset }, { x }) {
      put(sound, clamp(Math.round(placeAt(x) + offset), -100, 100));
      stack();
    },
    drop: report,
  });

  return {
    update(data) {
      const focused = sounds.findIndex((sound) => sound.chip.matches(":focus"));
      reach = data.reach;
      sounds = data.sounds.map((sound) => marker(sound, !data.votes));
      const bars = data.votes ? [element("div", { class: "votes" }, ...data.votes.map(bar))] : [];
      field.classList.toggle("found", Boolean(data.votes));
      field.replaceChildren(...bars, ...sounds.map((sound) => sound.node));
      sounds[focused]?.chip.focus();
      const ticks = [
        [-100, "Left"],
        [0, "Centre"],
        [100, "Right"],
      ];
      scale.replaceChildren(
        ...ticks.map(([place, text]) => element("span", { style: `left: ${share(place)}` }, text)),
      );
    },
    draw: stack,
    destroy: () => clearTimeout(timer),
  };
}
