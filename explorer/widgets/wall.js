// Rows of tiles, aligned in columns so that the eye can compare them.
// Where one is `selected`, another is picked by a click or with the arrow keys.

import { clamp, element, palette, surface, trace, write } from "../plots/canvas/dom.js";
import { pointOf } from "../plots/canvas/drag.js";
import { ABSENT, card, inside, MISSED, PLAIN, rowOf } from "../plots/canvas/tiles.js";

const LABEL = 17; // the height of a line of small text
const SMALL = 30; // a tile below this size has tighter gaps and smaller labels
const MARGIN = { named: 72, noted: 180, tight: 96 }; // left of the tiles, for the rows' names
const NARROW = 480; // below this width a row's name stands above it

/** A column's tiles share a number, unless their rows count on from a `first` of their own. */
const numberOf = ({ row, index }) => (row.first ?? 0) + index;

/** A cross, where a method has no component left to offer. */
function vacant(context, colours, { x, y, size }) {
  for (const [from, to] of [
    [0.3, 0.7],
    [0.7, 0.3],
  ]) {
    const ends = [
      [x + 0.3 * size, y + from * size],
      [x + 0.7 * size, y + to * size],
    ];
    trace(context, ends, { strokeStyle: colours.neutral, lineWidth: 1.5 });
  }
}

export default function create(root, send) {
  const canvas = root.appendChild(element("canvas", { role: "img" }));
  let wall, columns;
  let tiles = [];
  const under = (event) => tiles.find((tile) => inside(tile, pointOf(event, canvas)));
  canvas.onpointermove = (event) => {
    const tile = under(event);
    canvas.title = tile
      ? (tile.row.hints?.[tile.index] ?? `${tile.row.name} ${tile.index + 1}`)
      : "";
    canvas.style.cursor = tile && wall.selected !== null ? "pointer" : "";
  };
  canvas.onclick = (event) => under(event) && pick(numberOf(under(event)));
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
    if (!step) return;
    event.preventDefault();
    event.stopPropagation(); // or a player on the page would step too
    pick(clamp(wall.selected + step, 0, Math.max(...tiles.map(numberOf))));
  };

  function pick(index) {
    if (wall.selected === null) return;
    if (wall.selected >= 0) wall.selected = index;
    view.draw();
    send("picked", index);
  }

  function arrange(width) {
    const named = wall.rows.some((row) => row.name);
    const above = named && width < NARROW;
    const count = Math.max(...wall.rows.map((row) => row.values.shape[0]));
    const [least, most] = wall.sizes;
    const gap = least < SMALL ? 2.5 : 6;
    // Where the tiles need the room, a row's note goes under its name.
    const noted = wall.rows.some((row) => row.note);
    const tight = noted && !above && least < SMALL && width - MARGIN.noted < count * (20 + gap);
    let left = noted ? MARGIN.noted : MARGIN.named;
    if (tight) left = MARGIN.tight;
    if (above || !named) left = 2;
    const across = wall.height
      ? Math.ceil(Math.sqrt((count * width) / wall.height))
      : Math.floor((width - left) / (least + gap));
    const bands = wall.lines ?? Math.ceil(count / Math.max(across, 1));
    const size = Math.floor(clamp((width - left) / Math.ceil(count / bands) - gap, least, most));
    columns = Math.min(Math.floor((width - left) / (size + gap)), Math.ceil(count / bands)) || 1;
    const names = [];
    let y = 3;
    tiles = [];
    for (let first = 0; first < count; first += columns) {
      for (const row of wall.rows) {
        if (named)
          names.push({
            row,
            y: above ? y + LABEL / 2 : y + size / 2,
            right: above ? width : left - 8,
          });
        if (above) y += LABEL + 2;
        for (let index = first; index < Math.min(first + columns, row.values.shape[0]); index++) {
          tiles.push({ row, index, x: Math.round(left + (index - first) * (size + gap)), y, size });
        }
        const labels = row.labels ? LABEL - (size < SMALL ? 7 : 3) : 0;
        y += size + (wall.height ? gap : 9) + Math.max(labels, tight && row.note ? 7 : 0);
      }
      if (!wall.height && !wall.lines) y += 8;
    }
    canvas.dataset.tiles = tiles.length;
    return { names, tight, height: wall.height || wall.lines ? y : y - 10 };
  }

  const view = {
    update(data) {
      wall = data;
      const said = ({ name, note, values }) =>
        `${name} ${note}`.trim() || `${values.shape[0]} components`;
      canvas.ariaLabel = wall.rows.map(said).join("; ");
      if (wall.selected === null) canvas.removeAttribute("tabindex");
      else canvas.tabIndex = 0;
      // A slow row is asked for only once the rest of the page is on screen.
      if (wall.waiting) requestAnimationFrame(() => setTimeout(send, 100, "ready", true));
    },
    draw() {
      const { names, tight, height } = arrange(root.clientWidth);
      const [context, colours] = [surface(canvas, root.clientWidth, height), palette(root)];
      for (const { row, y, right } of names) {
        const weight = row.ours ? 700 : 400;
        if (tight) {
          write(context, colours, row.name, 0, y - (row.note ? 2 : 0), {
            size: 14,
            weight,
            align: "left",
          });
          write(context, colours, row.note, 0, y + 11, { size: 11, weight, align: "left" });
          continue;
        }
        const lines =
          right === root.clientWidth ? [row.name.replace("\n", " ")] : row.name.split("\n");
        const style = { size: 15, weight, align: "left" };
        lines.forEach((text, i) => {
          write(context, colours, text, 0, y + LABEL * (i - (lines.length - 1) / 2), style);
        });
        write(context, colours, row.note, right, y, { weight, align: "right" });
      }
      for (const tile of tiles) {
        const { row, index, x, y, size } = tile;
        const state = row.states?.[index] ?? PLAIN;
        if (state === ABSENT) vacant(context, colours, tile);
        else
          card(
            context,
            colours,
            row.look,
            rowOf(row.values, index),
            state,
            tile,
            row.truth && rowOf(row.truth, index),
          );
        const colour = state === MISSED ? colours.missed : colours.text;
        const [font, below] = size < SMALL ? [11, 10] : [13, 11];
        const label = row.labels?.[index];
        if (label)
          write(
            context,
            colours,
            size < 20 ? label.replace("°", "") : label,
            x + size / 2,
            y + size + below,
            {
              colour,
              size: font,
            },
          );
        if (numberOf(tile) === wall.selected) {
          Object.assign(context, { strokeStyle: colours.accent, lineWidth: 3 });
          context.strokeRect(x - 1, y - 1, size + 2, size + 2);
        }
      }
    },
  };
  return view;
}
