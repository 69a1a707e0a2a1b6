// A room from above, in centimetres, with y upward. People and microphones are dragged, or moved
// with the arrow keys. Each dashed curve holds the places that one delay, as found, could come from.

import { clamp, svg } from "../../plots/canvas/dom.js";
import { draggable } from "../../plots/canvas/drag.js";

const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const SETTLE_MS = 400; // after the last key, before the page separates again
const REACH = 30; // a press this near takes hold of a marker
const PERSON = { kind: "person", radius: 13, step: 10 };
const MICROPHONE = { kind: "microphone", radius: 9, step: 2 };

/** The branch of a hyperbola: all points that are `detour` farther from b than from a. */
function curve([ax, ay], [bx, by], detour) {
  const focus = Math.hypot(bx - ax, by - ay) / 2;
  if (!focus) return [];
  const [ux, uy] = [(bx - ax) / (2 * focus), (by - ay) / (2 * focus)];
  const vertex = clamp(-detour / 2, -0.999 * focus, 0.999 * focus);
  const opening = Math.sqrt(focus ** 2 - vertex ** 2);
  return Array.from({ length: 81 }, (_, i) => {
    const t = (i - 40) / 5;
    const [along, across] = [vertex * Math.cosh(t), opening * Math.sinh(t)];
    return [(ax + bx) / 2 + along * ux - across * uy, (ay + by) / 2 + along * uy + across * ux];
  });
}

export default function create(root, send) {
  const plan = root.appendChild(svg("svg", { role: "group", "aria-label": "Floor plan" }));
  let length, width, gap, curves, timer;
  let markers = [];

  const spotsOf = ({ kind }) => markers.filter((m) => m.kind === kind).flatMap((m) => m.spot);
  const report = () => send("moved", { people: spotsOf(PERSON), microphones: spotsOf(MICROPHONE) });

  function put(marker, [x, y]) {
    marker.spot = [clamp(Math.round(x), gap, length - gap), clamp(Math.round(y), gap, width - gap)];
    const [across, up] = marker.spot;
    marker.node.setAttribute("transform", `translate(${across} ${width - up})`);
    marker.node.ariaLabel = `${marker.name}, ${across} cm from the left and ${up} cm up`;
  }

  function move(marker, spot) {
    put(marker, spot);
    curves.replaceChildren(); // they were found for the old places
  }

  function nudge(marker, event) {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    const spot = KEY_STEPS[event.key].map((way, axis) => marker.spot[axis] + way * marker.step);
    move(marker, spot);
    clearTimeout(timer);
    timer = setTimeout(report, SETTLE_MS);
  }

  function marker(look, name, spot, label, fill) {
    const node = svg(
      "g",
      { class: look.kind, role: "button", tabindex: 0 },
      svg("circle", { r: look.radius, fill }),
      svg("text", { y: look === PERSON ? -21 : 4.5 }, label),
    );
    const made = { ...look, name, node };
    node.addEventListener("keydown", (event) => nudge(made, event));
    put(made, spot);
    return made;
  }

  function spotAt({ x, y }) {
    const scale = length / plan.getBoundingClientRect().width;
    return [x * scale, width - y * scale];
  }

  draggable(plan, {
    grab(point) {
      const [x, y] = spotAt(point);
      const distance = ({ spot }) => Math.hypot(spot[0] - x, spot[1] - y);
      const [nearest] = markers.toSorted((a, b) => distance(a) - distance(b));
      if (distance(nearest) > REACH) return null;
      return { index: markers.indexOf(nearest), from: nearest.spot, pressed: [x, y] };
    },
    move({ index, from, pressed }, point) {
      const spot = spotAt(point).map((value, axis) => from[axis] + value - pressed[axis]);
      move(markers[index], spot);
    },
    drop: report,
  });

  return {
    update(data) {
      const focused = markers.findIndex(({ node }) => node.matches(":focus"));
      [length, width] = data.size;
      gap = data.gap;
      plan.setAttribute("viewBox", `0 0 ${length} ${width}`);
      const lines = data.detours.map((detour) => {
        const points = curve(data.microphones[0], data.microphones[1], detour);
        return svg("polyline", { points: points.map(([x, y]) => `${x},${width - y}`).join(" ") });
      });
      curves = svg("g", { class: "found" }, ...lines);
      markers = [
        ...data.people.map((spot, i) =>
          marker(PERSON, data.names[i], spot, data.names[i], `var(--series-${i})`),
        ),
        ...data.microphones.map((spot, i) =>
          marker(MICROPHONE, `Microphone ${i + 1}`, spot, `${i + 1}`, "currentColor"),
        ),
      ];
      plan.replaceChildren(
        svg("rect", { class: "floor", width: length, height: width }),
        svg("path", { class: "metre", d: `M 16 ${width - 20} v 6 h 100 v -6` }),
        svg("text", { x: 66, y: width - 20 }, "1 m"),
        curves,
        ...markers.map(({ node }) => node),
      );
      markers[focused]?.node.focus();
    },
    destroy: () => clearTimeout(timer),
  };
}
