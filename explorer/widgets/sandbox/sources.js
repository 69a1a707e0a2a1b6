// The list of sources: each one's distribution and histogram, and buttons to add and remove.

import { element, svg } from "../../plots/canvas/dom.js";

function histogram(counts, label) {
  // Heights go by the square root, or a sparse source would be one spike with no tails to see.
  const top = Math.sqrt(Math.max(...counts, 1));
  const bars = counts.map((count, x) => {
    const height = Math.sqrt(count) / top;
    return svg("rect", { x, width: 0.85, y: 1 - height, height });
  });
  const frame = { viewBox: `0 0 ${counts.length} 1`, preserveAspectRatio: "none", role: "img" };
  return svg("svg", frame, svg("title", {}, label), ...bars);
}

/** The middle of the widest angle that has no arrow. An arrow and its opposite are one line. */
function widestGap(arrows) {
  const angles = arrows.map(({ degrees }) => degrees % 180).sort((a, b) => a - b);
  const gaps = angles.map((angle, i) => (angles[i + 1] ?? angles[0] + 180) - angle);
  const widest = gaps.indexOf(Math.max(...gaps));
  return Math.round(angles[widest] + gaps[widest] / 2) % 180;
}

/** `arrows()` gives the present arrows, and `change` takes new ones. */
export function sourceList(arrows, change) {
  const rows = element("div", { class: "rows" });
  const grow = () => {
    const { distribution } = arrows().at(-1);
    change([...arrows(), { degrees: widestGap(arrows()), length: 1, distribution }]);
  };
  const add = element("button", { onclick: grow }, "Add a source");
  const heading = element(
    "span",
    {},
    element("b", {}, "The hidden sources"),
    " and their histograms",
  );
  const node = element(
    "div",
    { class: "sources" },
    element("div", { class: "row" }, heading, add),
    rows,
  );

  function row(i, distributions) {
    const choose = ({ target }) =>
      change(arrows().map((a, j) => (j === i ? { ...a, distribution: target.value } : a)));
    const remove = () => change(arrows().filter((_, j) => j !== i));
    const options = distributions.map((name) =>
      element("option", { value: name }, name[0].toUpperCase() + name.slice(1)),
    );
    return element(
      "div",
      { class: "source" },
      element("span", { class: "number" }, `${i + 1}`),
      element(
        "select",
        { "aria-label": `Distribution of source ${i + 1}`, onchange: choose },
        ...options,
      ),
      svg("svg"),
      element(
        "button",
        { "aria-label": `Remove source ${i + 1}`, title: "Remove", onclick: remove },
        "×",
      ),
    );
  }

  // Rows are kept from one update to the next, so that the keyboard's focus stays where it is.
  function update({ arrows: shown, distributions, histograms, limits }) {
    while (rows.children.length > shown.length) rows.lastChild.remove();
    while (rows.children.length < shown.length)
      rows.append(row(rows.children.length, distributions));
    shown.forEach(({ distribution }, i) => {
      const [, choice, picture, remove] = rows.children[i].children;
      choice.value = distribution;
      const label = `Histogram of source ${i + 1}, from −4 to 4; heights by the square root`;
      picture.replaceWith(histogram(histograms[i], label));
      remove.disabled = shown.length <= limits.fewest;
    });
    add.disabled = shown.length >= limits.most;
  }

  return { node, update };
}
