// The whole algorithm in motion. Each frame lists its tiles; see explorer/plots/scenes/film.py.

import { clamp, dot, element, palette, surface, write } from "./dom.js";
import { pointOf } from "./drag.js";
import { Listing } from "./listing.js";
import { between, card, grid, inside, paint, rowOf } from "./tiles.js";
import { Transport } from "./transport.js";

const LARGEST_CELL = 150;
const LEAST_HEIGHT = 150;

export default function create(root, send) {
  const [count, line] = [element("strong"), element("span")];
  const canvas = element("canvas", { role: "img" });
  const transport = new Transport(root, show);
  const [picture, listing] = [element("div", { class: "picture" }, canvas), new Listing()];
  root.append(
    element("div", { class: "status" }, count, line),
    element("div", { class: "beside" }, picture, listing.element),
    transport.element,
  );
  let film, colours, width, height;
  let shown = [];

  function tilesOf(frame) {
    const box = grid(frame.room, { width, height }, LARGEST_CELL);
    const tile = (id, i) => ({
      id,
      target: frame.targets[i],
      ...box(frame.places[i]),
      values: rowOf(film.faces, frame.faces[i]),
      truth: frame.seated && film.truth ? rowOf(film.truth, frame.places[i]) : undefined,
      state: frame.states[i],
      degrees: frame.degrees[i],
      pile: frame.piles[i],
      presence: 1,
    });
    return new Map(Array.from(frame.ids, (id, i) => [id, tile(id, i)]));
  }

  /** Tiles glide to their new places, newcomers fade in, and those that were dropped fade out. */
  function blended(before, after, blend) {
    const gone = [...before.values()].filter(({ id }) => !after.has(id));
    const moving = [...after.values()].map((to) => {
      const from = before.get(to.id);
      if (!from) return { ...to, presence: blend };
      const [x, y, size] = between([from.x, from.y, from.size], [to.x, to.y, to.size], blend);
      return { ...from, x, y, size, values: between(from.values, to.values, blend) };
    });
    return [...gone.map((tile) => ({ ...tile, presence: 1 - blend })), ...moving];
  }

  /** Where a true component has no tile yet, its faint outline waits. */
  function vacancies(context, frame, opacity) {
    const box = grid(frame.room, { width, height }, LARGEST_CELL);
    for (let place = 0; place < frame.room; place++) {
      const { x, y, size } = box(place);
      Object.assign(context, { globalAlpha: opacity, strokeStyle: colours.neutral, lineWidth: 1 });
      context.setLineDash([3, 4]);
      context.strokeRect(x + 2, y + 2, size - 4, size - 4);
      context.setLineDash([]);
      context.globalAlpha = 0.13 * opacity;
      const inner = { x: x + size / 9, y: y + size / 9, size: (7 * size) / 9 };
      if (film.truth && !frame.places.includes(place))
        paint(context, colours, film.look, rowOf(film.truth, place), inner);
    }
  }

  function show(index, blend) {
    if (!width) return;
    const [previous, frame] = [film.frames[index - 1], film.frames[index]];
    const context = surface(canvas, width, height);
    shown =
      blend < 1 ? blended(tilesOf(previous), tilesOf(frame), blend) : [...tilesOf(frame).values()];
    if (frame.seated) vacancies(context, frame, previous?.seated ? 1 : blend);
    for (const tile of shown) {
      const { x, y, size, pile } = tile;
      context.globalAlpha = tile.presence;
      card(context, colours, film.look, tile.values, tile.state, tile, tile.truth);
      if (pile > 1 && size >= 30) {
        dot(context, [x + size - 6, y + 7], 9, colours.text, colours.background);
        write(context, colours, pile, x + size - 6, y + 7.5, {
          size: 12,
          weight: 700,
          colour: colours.background,
        });
      }
    }
    context.globalAlpha = 1;
    const tally = `${(blend < 1 ? previous : frame).recovered} of ${film.frames.at(-1).room} so far`;
    const last = index === film.frames.length - 1 && blend === 1;
    count.textContent = last ? tally.replace("so far", "found") : tally;
    count.hidden = !film.truth;
    if (line.textContent !== frame.line) line.textContent = canvas.ariaLabel = frame.line;
    listing.light(frame.action);
  }

  const under = (event) => shown.findLast((tile) => inside(tile, pointOf(event, canvas)));
  const opens = (tile) => film.clickable && tile?.id > 0;
  const plays = (tile) => film.audible && tile;
  canvas.onpointermove = (event) => {
    const tile = under(event);
    const heard = plays(tile) ? ". Click to hear what was found for it in the end." : "";
    const name = opens(tile) ? `. Click to open solve ${tile.id}.` : heard;
    canvas.title = tile && film.truth ? `${tile.degrees.toFixed(1)}° from the truth${name}` : "";
    canvas.style.cursor = opens(tile) || plays(tile) ? "pointer" : "";
  };
  canvas.onclick = (event) => {
    const tile = under(event);
    if (plays(tile)) send("heard", tile.target);
    if (!opens(tile)) return;
    transport.seek(transport.frame);
    send("picked", tile.id);
  };

  return {
    update(data) {
      film = data;
      listing.load(film.listing);
      transport.load(film.frames);
    },
    draw() {
      [colours, width] = [palette(root), picture.clientWidth];
      const most = Math.max(...film.frames.map((frame) => frame.room));
      const oneRow = film.frames.at(-1).room * LARGEST_CELL <= width;
      const usual = oneRow ? LARGEST_CELL : Math.max(Math.min(0.31 * width, innerHeight / 3), 240);
      height =
        film.height ?? Math.round(clamp((most * 40 ** 2) / width, usual, Math.max(usual, 420)));
      if (film.fill) {
        const enough = Math.ceil((most * LARGEST_CELL) / width) * LARGEST_CELL;
        const least = film.listing ? 2 * LEAST_HEIGHT : LEAST_HEIGHT;
        height = Math.max(Math.min(transport.roomFor(canvas), enough), least);
      }
      transport.render();
    },
    destroy: () => transport.destroy(),
  };
}
