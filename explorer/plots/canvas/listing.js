// Source code beside a film, with the lines that the film is at lit.

import { element } from "./dom.js";

const TOKENS = /(""".*"""|#.*|\b(?:def|for|in|while|if|return|lambda)\b)/;

function coloured(text) {
  // Splitting on a group puts its matches at the odd places.
  return text.split(TOKENS).map((part, i) => {
    if (i % 2 === 0) return part;
    return element("span", { class: /^[#"]/.test(part) ? "comment" : "keyword" }, part);
  });
}

export class Listing {
  constructor() {
    this.lines = element("div", { class: "lines", tabindex: 0 });
    this.title = element("div", { class: "file" });
    this.element = element("div", { class: "listing", hidden: "" }, this.title, this.lines);
  }

  /** See explorer/plots/scenes/listing.py. With no `listing`, the panel is hidden. */
  load(listing) {
    Object.assign(this, { lit: listing?.lit ?? {}, action: null });
    this.element.hidden = !listing;
    this.title.textContent = listing?.title ?? "";
    const line = (text) => {
      const node = element("div", {}, ...coloured(text.trimStart() || " "));
      node.style.setProperty("--depth", (text.length - text.trimStart().length) / 4);
      return node;
    };
    this.lines.replaceChildren(...(listing?.lines ?? []).map(line));
  }

  light(action) {
    if (action === this.action) return;
    this.action = action;
    const numbers = this.lit[action] ?? [];
    for (const [i, line] of [...this.lines.children].entries())
      line.ariaCurrent = numbers.includes(i) ? "step" : null;
    const first = this.lines.children[numbers[0]];
    if (!first) return;
    const { scrollTop, clientHeight } = this.lines;
    if (first.offsetTop < scrollTop || first.offsetTop > scrollTop + 0.8 * clientHeight)
      this.lines.scrollTop = first.offsetTop - clientHeight / 2;
  }
}
