// A card for each component of a recording: click it to look closer, tick it to leave it out.

import { element, palette, surface } from "../../plots/canvas/dom.js";
import { rowOf } from "../../plots/canvas/tiles.js";

const [WIDTH, PICTURE, TRACE] = [108, 62, 26];
const OUTSIDE = -128; // of the scalp

function doubt(degrees) {
  if (degrees === null) return "";
  return degrees < 90 ? `±${degrees.toFixed(degrees < 10 ? 1 : 0)}°` : "unsure";
}

function paintBars(context, weights, colours) {
  const pitch = Math.min(WIDTH / weights.length, 18);
  const left = (WIDTH - pitch * weights.length) / 2;
  weights.forEach((weight, j) => {
    context.fillStyle = weight < 0 ? colours.negative : colours.positive;
    const height = (weight / 127) * (PICTURE / 2 - 2);
    context.fillRect(left + j * pitch, PICTURE / 2, Math.max(0.8 * pitch, 1), -height);
  });
  context.fillStyle = colours.neutral;
  context.fillRect(left, PICTURE / 2, pitch * weights.length, 0.5);
}

/** The head from above, nose up. */
function paintScalp(context, map, colours) {
  const side = Math.sqrt(map.length);
  const layer = Object.assign(document.createElement("canvas"), { width: side, height: side });
  const pixels = layer.getContext("2d");
  map.forEach((value, j) => {
    if (value === OUTSIDE) return;
    pixels.fillStyle = value < 0 ? colours.negative : colours.positive;
    pixels.globalAlpha = (Math.abs(value) / 127) ** 0.8;
    pixels.fillRect(j % side, Math.floor(j / side), 1, 1);
  });
  const radius = PICTURE / 2 - 4;
  const [x, y] = [WIDTH / 2, PICTURE / 2 + 2];
  context.drawImage(layer, x - radius, y - radius, 2 * radius, 2 * radius);
  context.strokeStyle = colours.text;
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.moveTo(x - 5, y - radius);
  context.lineTo(x, y - radius - 5);
  context.lineTo(x + 5, y - radius);
  context.stroke();
}

function paintTrace(context, trace, colours) {
  const [low, high] = [Math.min(...trace), Math.max(...trace)];
  context.strokeStyle = colours.text;
  context.lineWidth = 0.8;
  context.beginPath();
  trace.forEach((value, j) => {
    const up = ((value - low) / (high - low || 1)) * (TRACE - 3);
    context.lineTo((j * WIDTH) / trace.length, PICTURE + TRACE - 1 - up);
  });
  context.stroke();
}

export default function create(root, send) {
  let data, inspected, removed, refitted;
  let choice = 0; // the number of the last choice sent; an answer to an earlier one is stale
  const cards = element("div", { class: "cards" });
  const [advice, more] = [element("span"), element("b")];
  root.append(element("div", { class: "quiet" }, advice, more), cards);

  function choose(number, leftOut = removed) {
    [inspected, removed, choice] = [number, leftOut, choice + 1];
    mark();
    send("chosen", { inspect: `${inspected}`, remove: removed.join(","), number: choice });
  }

  function card(number) {
    const onchange = ({ target }) =>
      choose(number, target.checked ? [...removed, number] : removed.filter((n) => n !== number));
    const name = element(
      "span",
      { class: "name" },
      element("b", {}, `${number}`),
      element("em"),
      element("span"),
    );
    const look = { "aria-label": `Component ${number}`, onclick: () => choose(number) };
    const tick = { type: "checkbox", "aria-label": `Leave out component ${number}`, onchange };
    return element(
      "div",
      { class: "card" },
      element("button", look, name, element("canvas")),
      element(
        "div",
        { class: "foot" },
        element("label", {}, element("input", tick), "leave out"),
        element("span", { class: "share", title: "Its share of the variance" }),
      ),
    );
  }

  function mark() {
    [...cards.children].forEach((node, i) => {
      node.querySelector("button").setAttribute("aria-pressed", i + 1 === inspected);
      node.querySelector("input").checked = removed.includes(i + 1);
    });
  }

  function update(next) {
    if (!data) choice = next.choice;
    refitted = `${next.traces}` !== `${data?.traces}`;
    data = next;
    if (data.choice >= choice) [inspected, removed] = [data.inspect, data.remove];
    while (cards.children.length > data.cards.length) cards.lastChild.remove();
    while (cards.children.length < data.cards.length) cards.append(card(cards.children.length + 1));
    data.cards.forEach(({ degrees, label, share }, i) => {
      const [, remark, sureness] = cards.children[i].querySelector(".name").children;
      remark.textContent = label;
      cards.children[i].querySelector(".share").textContent = share;
      sureness.textContent = doubt(degrees);
    });
    const where =
      data.weights.shape.length === 3
        ? "where it shows on the scalp"
        : "its weight in each channel";
    advice.textContent = `A component is one independent signal in your channels: ${where}, above its largest event and its share of the variance. Click one to look closer.`;
    mark();
  }

  function draw() {
    const colours = palette(root);
    const paintWeights = data.weights.shape.length === 3 ? paintScalp : paintBars;
    [...cards.querySelectorAll("canvas")].forEach((canvas, i) => {
      const context = surface(canvas, WIDTH, PICTURE + TRACE);
      paintWeights(context, rowOf(data.weights, i), colours);
      paintTrace(context, rowOf(data.traces, i), colours);
    });
    // Blinks are what most people came for, so their card must not lie out of sight.
    const blinks = cards.children[data.cards.findIndex(({ label }) => label === "blinks?")];
    if (refitted) cards.scrollTop = blinks ? blinks.offsetTop - cards.firstChild.offsetTop : 0;
    refitted = false;
    more.textContent =
      cards.scrollHeight > cards.clientHeight ? ` Scroll for all ${data.cards.length}.` : "";
  }

  return { update, draw };
}
