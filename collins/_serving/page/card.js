// One sentence on the page: its words to select, its drawing, its corrections and its other trees.

import { withSpan } from "./corrections.js";
import { drawDependencies, drawOutline, drawTree, html, nodesOf, percent } from "./drawing.js";
import { treesOf } from "./server.js";

const KBEST = 7;

// The phrases and tags that the first tree has and the second lacks.
function difference(nodes, others) {
  const name = (node) => `${node.kind} ${node.label} ${node.start} ${node.end}`;
  const left = others.map(name);
  return nodes.filter((node) => {
    const at = left.indexOf(name(node));
    if (at >= 0) left.splice(at, 1);
    return at < 0;
  });
}

// The tree that a correction gives.
export async function correctedTree(text, { spans, rank }, functions) {
  const trees = await treesOf(text, spans, functions, rank === null ? 1 : KBEST);
  return trees[rank] ?? trees[0];
}

export class Card {
  // `page` has the settings, and does what concerns more than one sentence.
  constructor(key, text, page) {
    Object.assign(this, { key, text, page, words: [], nodes: [], matches: [], selection: null });
    this.element = document.getElementById("card").content.firstElementChild.cloneNode(true);
    const labels = page.labels.map((label) => new Option(label));
    this.part("select").append(new Option("any label", ""), ...labels);
    this.listen();
  }

  part(selector) {
    return this.element.querySelector(selector);
  }

  get correction() {
    return this.page.corrections.of(this.key);
  }

  quoted(start, end) {
    const words = this.words.slice(start, end).map((button) => button.textContent);
    return `“${(words.length > 7 ? [...words.slice(0, 3), "…", ...words.slice(-3)] : words).join(" ")}”`;
  }

  // Parsing and drawing

  async update() {
    const { text, correction, page } = this;
    let [tree, others, error] = [null, [], ""];
    try {
      tree = await correctedTree(text, correction, page.functions);
      [this.best] = await treesOf(text, correction.spans, page.functions, 1);
      if (this.showsOthers) others = await treesOf(text, correction.spans, page.functions, KBEST);
    } catch (failure) {
      error = failure.message;
      tree ??= await correctedTree(text, { spans: [], rank: null }, page.functions);
    }
    const cause = correction.spans.length ? "No tree has the required phrases" : "No whole tree was found";
    this.part(".error").textContent = error || (tree.fallback ? `${cause}; these are the best pieces.` : "");
    const shown = JSON.stringify([tree.ptb, correction, page.view, others.length]);
    if (shown === this.shown) return;
    if (tree.ptb !== this.tree?.ptb) this.matches = [];
    Object.assign(this, { shown, tree, nodes: nodesOf(tree) });
    if (!this.words.length) this.drawWords();
    this.drawMain();
    this.drawCorrections();
    this.drawOthers(others);
    this.mark();
  }

  drawWords() {
    this.words = this.tree.words.map((word, at) =>
      html("button", { "data-start": at, "data-end": at + 1, tabindex: at ? -1 : 0 }, word),
    );
    this.part(".words").append(...this.words);
  }

  drawMain() {
    const { nodes, tree } = this;
    for (const [start, end, label] of this.correction.spans) {
      const fits = (node) => node.start === start && node.end === end && (!label || node.label === label);
      nodes.find((node) => node.kind === "phrase" && fits(node))?.marks.push("required");
    }
    const draw = {
      tree: () => drawTree(nodes[0]),
      outline: () => drawOutline(nodes[0]),
      dependencies: () => drawDependencies(nodes, tree.dependencies),
    };
    this.part(".drawing").replaceChildren(draw[this.page.view]());
  }

  drawCorrections() {
    const { spans, rank } = this.correction;
    const chip = (text, without) => {
      const button = html("button", { "aria-label": `Remove ${text}` }, `${text} ×`);
      button.onclick = () => this.correct(without, this.part(".others"));
      return button;
    };
    const chips = spans.map((span) =>
      chip(`${span[2] ?? "phrase"} ${this.quoted(...span)}`, { spans: spans.filter((s) => s !== span), rank: null }),
    );
    if (rank !== null) chips.push(chip(`tree ${rank + 1}`, { spans, rank: null }));
    this.part(".corrections").replaceChildren(...chips);
  }

  drawOthers(trees) {
    const items = trees.flatMap((tree, rank) => this.drawOther(tree, rank));
    if (trees.length && !items.length) items.push(html("li", {}, "The search found no other tree."));
    this.part(".alternatives").replaceChildren(...items);
  }

  // Only the smallest phrase that holds all the differences is drawn.
  drawOther(tree, rank) {
    const nodes = nodesOf(tree);
    const [added, lost] = [difference(nodes, this.nodes), difference(this.nodes, nodes)];
    const changed = [...added, ...lost];
    if (!changed.length) return [];
    for (const node of nodes) Object.assign(node, { confidence: null, marks: added.includes(node) ? ["differs"] : [] });
    const holds = (node) => changed.every((each) => node.start <= each.start && each.end <= node.end);
    let top = nodes.findLast((node) => node.kind === "phrase" && holds(node)) ?? nodes[0];
    while (top.parent && (added.includes(top) || added.includes(top.parent))) top = top.parent;
    const listed = (verb, some) => {
      const names = some.map((node) => `${node.label} ${this.quoted(node.start, node.end)}`);
      return some.length ? `${verb} ${names.join(", ")}. ` : "";
    };
    const use = html("button", { class: "end" }, "Use this tree");
    use.onclick = () => this.correct({ spans: this.correction.spans, rank }, this.part(".others"));
    const gap = tree.score - this.tree.score;
    const score = this.tree.fallback ? "" : `score ${gap < 0 ? "−" : "+"}${Math.abs(gap).toFixed(1)}`;
    return html(
      "li",
      {},
      html("div", { class: "row" }, html("b", {}, `Tree ${rank + 1}`), score, use),
      html("p", {}, listed("Has", added) + listed("Lacks", lost)),
      html("div", { class: "drawing" }, (this.page.view === "outline" ? drawOutline : drawTree)(top)),
    );
  }

  // Show the selection, and the nodes that match the search.
  mark(matches = this.matches) {
    this.matches = matches;
    const { start, end, node } = this.selection ?? {};
    const isMatched = (at) => matches.some((each) => this.nodes[each].start <= at && at < this.nodes[each].end);
    this.words.forEach((button, at) => {
      button.setAttribute("aria-pressed", start <= at && at < end);
      button.classList.toggle("match", isMatched(at));
    });
    for (const element of this.part(".drawing").querySelectorAll("[data-node]")) {
      const own = this.nodes[element.dataset.node];
      element.classList.toggle("match", matches.includes(own.number));
      element.classList.toggle("selected", own === node || (own.kind === "word" && start <= own.start && own.start < end));
    }
  }

  // Selecting and correcting

  // From one word to another, in either order, or the words of a phrase. `isOpen` awaits a last word.
  select(anchor, last, { node = null, isOpen = false } = {}) {
    const [start, end] = [Math.min(anchor, last), Math.max(anchor, last) + 1];
    this.selection = { anchor, start, end, node, isOpen };
    const sureness = node?.confidence == null ? "" : `, confidence ${percent(node)}`;
    this.part(".selection").textContent = this.quoted(start, end) + (node ? ` is ${node.text}${sureness}` : "");
    this.part("select").value = node?.label ?? "";
    this.part("form").hidden = false;
    this.mark();
  }

  selectPhrase(node) {
    this.select(node.start, node.end - 1, { node });
  }

  deselect() {
    this.selection = null;
    this.part("form").hidden = true;
    this.mark();
  }

  clickWord(at, isExtending) {
    const { anchor, isOpen } = this.selection ?? {};
    if (isOpen && anchor === at) this.deselect();
    else if (isOpen || (isExtending && this.selection)) this.select(anchor, at);
    else this.select(at, at, { isOpen: true });
  }

  focusWord(at) {
    this.words.forEach((button, index) => (button.tabIndex = index === at ? 0 : -1));
    this.words[at].focus({ preventScroll: true });
  }

  // Bring a word of a wide drawing into view.
  reveal(at) {
    const drawing = this.part(".drawing");
    const [frame, word] = [drawing, drawing.querySelector(`.word[data-start="${at}"]`)].map((each) =>
      each.getBoundingClientRect(),
    );
    if (word.left < frame.left || word.right > frame.right) drawing.scrollLeft += word.x - frame.x - frame.width / 2;
  }

  pressKey(event, at) {
    const last = this.words.length - 1;
    const to = { ArrowLeft: Math.max(at - 1, 0), ArrowRight: Math.min(at + 1, last), Home: 0, End: last }[event.key];
    if (to !== undefined) {
      if (event.shiftKey) this.select(this.selection?.anchor ?? at, to);
      else if (!this.selection?.isOpen) this.deselect();
      this.focusWord(to);
      this.reveal(to);
    } else if (event.key === "ArrowUp") {
      const { start = at, end = at + 1, node } = this.selection ?? {};
      const isAbove = (each) => each.start <= start && end <= each.end && (!node || each.number < node.number);
      const above = this.nodes.findLast((each) => each.kind === "phrase" && isAbove(each));
      if (above) this.selectPhrase(above);
    } else return;
    event.preventDefault();
  }

  // A tree that was chosen by its rank is kept by requiring the phrases that set it apart.
  require() {
    const { start, end } = this.selection;
    const wanted = [start, end, this.part("select").value || null];
    const { spans } = this.correction;
    const chosen = difference(this.nodes, nodesOf(this.best ?? this.tree)).filter((node) => node.kind === "phrase");
    const more = [...chosen.map((node) => [node.start, node.end, node.label]), wanted];
    this.focusWord(start);
    this.correct({ spans: more.reduce(withSpan, spans), rank: null }, this.words[start]);
  }

  correct(correction, focused) {
    focused.focus({ preventScroll: true });
    this.deselect();
    this.page.correct(this.key, correction);
  }

  listen() {
    const nodeAt = (event) => event.target.closest(".card > :is(.words, .drawing) [data-start]");
    const wordAt = (event) => (nodeAt(event)?.matches("button, .word, .tag") ? Number(nodeAt(event).dataset.start) : null);
    this.element.onclick = (event) => {
      const at = wordAt(event);
      const node = this.nodes[nodeAt(event)?.dataset.node];
      if (at !== null) this.clickWord(at, event.shiftKey);
      else if (node?.kind === "phrase") this.selectPhrase(node);
      else return;
      this.focusWord(at ?? node.start);
      if (!node) this.reveal(at);
    };
    this.element.onpointerdown = (event) => {
      if (event.pointerType !== "mouse" || event.button || wordAt(event) === null) return;
      this.pressed = wordAt(event);
      addEventListener("pointerup", () => (this.pressed = null), { once: true });
    };
    this.element.onpointerover = (event) => {
      const at = wordAt(event);
      if (at !== null && this.pressed != null && at !== this.pressed) this.select(this.pressed, at);
      const { start, end } = nodeAt(event)?.matches(".phrase") ? nodeAt(event).dataset : {};
      this.words.forEach((button, index) => button.classList.toggle("pointed", start <= index && index < end));
    };
    this.part(".words").onkeydown = (event) => this.pressKey(event, wordAt(event));
    this.part(".cancel").onclick = () => {
      this.focusWord(this.selection.start);
      this.deselect();
    };
    this.element.onkeydown = (event) => {
      if (event.key === "Escape" && this.selection) this.part(".cancel").click();
    };
    this.part("form").onsubmit = (event) => {
      event.preventDefault();
      this.require();
    };
    this.part(".others").onclick = (event) => {
      this.showsOthers = !this.showsOthers;
      event.target.setAttribute("aria-expanded", this.showsOthers);
      this.page.refresh();
    };
    this.part(".copy").onclick = () => this.page.copy([this.tree]);
    this.part(".save").onclick = () => this.page.save([this.tree]);
  }
}
