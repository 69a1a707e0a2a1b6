// A grid to draw on, and the picture that came back from the mixture.

import { element, palette, surface } from "../../plots/canvas/dom.js";
import { draggable } from "../../plots/canvas/drag.js";
import { card } from "../../plots/canvas/tiles.js";

const RETURNED_SIZE = 60;

export default function create(root, send) {
  const board = element("div", { class: "board", role: "group", "aria-label": "Your drawing" });
  const hide = element(
    "button",
    { class: "primary", onclick: () => send("drawn", text()) },
    "Hide it",
  );
  const clear = element("button", { onclick: wipe }, "Clear");
  const [returned, verdict] = [
    element("canvas"),
    element("span", { class: "quiet", role: "status" }),
  ];
  root.append(
    element("strong", {}, "Draw your own"),
    board,
    element("div", { class: "row" }, hide, clear),
    element("div", { class: "outcome" }, returned, verdict),
  );
  let pad, hidden;
  const cells = () => [...board.children];
  const inked = (cell) => cell.ariaPressed === "true";

  function text() {
    const bits = cells()
      .map((cell) => Number(inked(cell)))
      .join("");
    return bits.match(new RegExp(`.{${pad.look.columns}}`, "g")).join("-");
  }

  function ink(cell, on) {
    if (cell && !cell.disabled) cell.ariaPressed = on;
    hide.disabled = !cells().some(inked) || text() === hidden;
  }

  function wipe() {
    for (const cell of cells()) ink(cell, false);
    if (pad.found) send("drawn", "");
  }

  function cellAt({ x, y }) {
    const { rows, columns } = pad.look;
    const [column, row] = [(x * columns) / board.clientWidth, (y * rows) / board.clientHeight].map(
      Math.floor,
    );
    return column >= 0 && column < columns ? board.children[row * columns + column] : undefined;
  }

  // A stroke inks or erases throughout, as its first cell decides.
  draggable(board, {
    grab(point) {
      const stroke = { on: !(cellAt(point) && inked(cellAt(point))), at: point };
      ink(cellAt(point), stroke.on);
      return stroke;
    },
    move(stroke, to) {
      const from = stroke.at;
      for (let t = 0; t <= 10; t++) {
        ink(
          cellAt({
            x: from.x + (t / 10) * (to.x - from.x),
            y: from.y + (t / 10) * (to.y - from.y),
          }),
          stroke.on,
        );
      }
      stroke.at = to;
    },
  });
  board.onkeydown = (event) => {
    const { columns } = pad.look;
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
    if (step) board.children[cells().indexOf(event.target) + step]?.focus();
    if (event.key === " " || event.key === "Enter") ink(event.target, !inked(event.target));
    if (step || event.key === " ") event.preventDefault();
  };

  function lay({ rows, columns, cells: sensors }, pixels) {
    board.style.gridTemplateColumns = `repeat(${columns}, 1fr)`;
    board.style.maxWidth = `${(10 * columns) / Math.max(rows, columns)}rem`;
    const cell = (_, i) => {
      const name = `Row ${Math.floor(i / columns) + 1}, column ${(i % columns) + 1}`;
      const button = element("button", { "aria-label": name, tabindex: i === sensors[0] ? 0 : -1 });
      return Object.assign(button, {
        disabled: !sensors.includes(i),
        ariaPressed: pixels[sensors.indexOf(i)] > 0,
      });
    };
    board.replaceChildren(...Array.from({ length: rows * columns }, cell));
    hidden = text();
    ink();
  }

  return {
    update(data) {
      const changed = String(data.pixels) !== String(pad?.pixels); // else keep what is half drawn
      pad = data;
      if (changed) lay(pad.look, pad.pixels);
      verdict.textContent = pad.verdict;
      returned.hidden = !pad.found;
    },
    draw() {
      const context = surface(returned, RETURNED_SIZE + 4, RETURNED_SIZE + 4);
      const box = { x: 2, y: 2, size: RETURNED_SIZE };
      if (pad.found) card(context, palette(root), pad.look, pad.found, pad.state, box);
    },
  };
}
