// Small charts that move with a player. Plotly draws those that stand still.

import { trace, write } from "./dom.js";

const MARGIN = { left: 44, right: 10, top: 10, titled: 24, bottom: 31 };

/** About `count` round values from `low` to `high`, at least `finest` apart. */
export function roundTicks(low, high, count, finest = 0) {
  const rough = (high - low) / count || 1;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(finest, decade * [1, 2, 5, 10].find((m) => m * decade >= rough));
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(6)));
}

const SUPERSCRIPTS = Object.fromEntries([..."-0123456789"].map((c, i) => [c, "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"[i]]));

/** Options of `axes` for heights that are logarithms. */
export const power = {
  finest: 1,
  format: (exponent) =>
    exponent ? `10${[...`${exponent}`].map((c) => SUPERSCRIPTS[c]).join("")}` : "1",
};

/** Options of `axes` for the logarithms of the steps 1 to `last`. */
export function logSteps(last) {
  const ticks = [1, 3, 10, 30, 100, 300, 1000].filter((step) => step <= Math.max(last, 3));
  return {
    x: [0, Math.log10(Math.max(last, 3))],
    xTicks: ticks.map(Math.log10),
    xFormat: (exponent) => Math.round(10 ** exponent),
    across: "step",
  };
}

export function segment(context, from, to, style) {
  trace(context, [from, to], style);
}

/** Draw labelled axes in `box`, and return the map from values to pixels. */
export function axes(context, colours, box, options) {
  const { title, x, y, across, up, format = String, xFormat = String, finest = 0 } = options;
  const [left, right] = [box.x + MARGIN.left, box.x + box.width - MARGIN.right];
  const top = box.y + (title ? MARGIN.titled : MARGIN.top);
  const bottom = box.y + box.height - MARGIN.bottom;
  const share = (value, [low, high]) => (value - low) / (high - low || 1);
  const at = (u, v) => [left + share(u, x) * (right - left), bottom - share(v, y) * (bottom - top)];
  const small = { size: 12 };
  if (title) write(context, colours, title, (left + right) / 2, box.y + 10, { weight: 600 });
  const rule = { strokeStyle: colours.neutral, globalAlpha: 0.3, lineWidth: 1 };
  for (const tick of options.yTicks ?? roundTicks(...y, (bottom - top) / 20, finest)) {
    segment(context, at(x[0], tick), at(x[1], tick), rule);
    const text = format(tick).replace("-", "−");
    write(context, colours, text, left - 4, at(0, tick)[1], { ...small, align: "right" });
  }
  for (const tick of options.xTicks ?? roundTicks(...x, 4, 1))
    write(context, colours, xFormat(tick), at(tick, 0)[0], bottom + 9, small);
  write(context, colours, across, (left + right) / 2 - 6, bottom + 22, small);
  context.save();
  context.translate(box.x + 6, (top + bottom) / 2);
  context.rotate(-Math.PI / 2);
  write(context, colours, up, 0, 0, small);
  context.restore();
  return at;
}
