// One sentence on the page: its words to select, its drawing, its corrections and its readings.

import { drawDependencies, drawOutline, drawTree, html, nodesOf, percent } from "./drawing.js";
import { ask } from "./server.js";
import { NO_FIXES, withFix } from "./work.js";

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

const isAt = (node, [start, end, label]) => node.start === start && node.end === end && (!label || node.label === label);
const has = (nodes, kind, fix) => nodes.some((node) => node.kind === kind && isAt(node, fix));

// The second click of a double click would fall on whatever has taken the button's place.
function button(attributes, text, action) {
  return Object.assign(html("button", attributes, text), { onclick: (event) => event.detail < 2 && action() });
}

export class Card {
  // `page` has the settings, and does what concerns more than one sentence.
  constructor(at, page) {
    Object.assign(this, { at, page, words: [], nodes: [], matches: [], selection: null, readings: null });
    this.element = document.getElementById("card").content.firstElementChild.cloneNode(true);
    this.element.ariaLabel = `Sentence ${at + 1}`;
    this.part(".number").textContent = at + 1;
    this.listen();
  }

  part(selector) {
    return this.element.querySelector(selector);
  }

  get fixes() {
    return this.sentence.fixes ?? NO_FIXES;
  }

  quoted(start, end) {
    const words = this.words.slice(start, end).map((button) => button.textContent);
    return `“${(words.length > 7 ? [...words.slice(0, 3), "…", ...words.slice(-3)] : words).join(" ")}”`;
  }

  // Drawing

  show(sentence, tree, matches) {
    const format = document.getElementById("format").selectedOptions[0].text;
    for (const name of ["Copy", "Save"]) this.part(`.${name.toLowerCase()}`).textContent = `${name} ${format}`;
    const isSame = sentence === this.sentence && tree === this.tree && this.view === this.page.view;
    const isMarked = isSame && `${matches}` === `${this.matches}`;
    Object.assign(this, { sentence, tree, matches, view: this.page.view });
    if (!isSame) this.draw();
    if (!isMarked) this.mark();
  }

  draw() {
    const { tree, sentence, page } = this;
    const isDrawn = 0 < tree.words.length && tree.words.length <= page.model.most_words;
    this.canCorrect = isDrawn && tree.words.length <= page.model.most_to_correct;
    this.part(".note").textContent = this.note();
    this.part(".others").hidden = !this.canCorrect;
    this.part(".done").checked = Boolean(sentence.done);
    const isRequired = (node) => this.fixes.spans.some((fix) => isAt(node, fix));
    this.nodes = nodesOf(tree, { isSure: (node) => sentence.done || isRequired(node) });
    if (!isDrawn) return;
    if (!this.words.length) this.drawWords();
    this.drawMain();
    this.drawCorrections();
    this.drawReadings();
  }

  note() {
    const [{ words, fallback }, { source, tree }, { model }] = [this.tree, this.sentence, this.page];
    const size = `This sentence has ${words.length.toLocaleString("en")} words`;
    if (!words.length) return "This tree has no words.";
    if (words.length > model.most_words) return `${size}, too many to parse. It begins “${words.slice(0, 8).join(" ")}”.`;
    if (!this.canCorrect) return `${size}; one of up to ${model.most_to_correct} can be corrected.`;
    if (tree && /-NONE-|\(\S+[-=]\d+\s/.test(source)) return "A corrected tree is saved without its empty elements and indices.";
    return fallback ? "No whole tree was found; these are the best pieces." : "";
  }

  drawWords() {
    this.words = this.tree.words.map((word, at) =>
      html("button", { "data-start": at, "data-end": at + 1, tabindex: at ? -1 : 0 }, word),
    );
    this.part(".words").append(...this.words);
  }

  drawMain() {
    const { nodes, tree } = this;
    for (const [kind, fixes] of [["phrase", this.fixes.spans], ["tag", this.fixes.tags]]) {
      for (const fix of fixes) nodes.find((node) => node.kind === kind && isAt(node, fix))?.marks.push("required");
    }
    const draw = {
      tree: () => drawTree(nodes[0]),
      outline: () => drawOutline(nodes[0]),
      dependencies: () => drawDependencies(nodes, tree.dependencies),
    };
    this.part(".drawing").replaceChildren(draw[this.page.view]());
  }

  drawCorrections() {
    const chip = (text, change) => button({ "aria-label": `Remove ${text}` }, `${text} ×`, () => this.correct(change, this.part(".others")));
    const names = {
      spans: ([, , label]) => label ?? "phrase",
      forbid: ([, , label]) => `no ${label ?? "phrase"}`,
      tags: ([, , tag]) => `tag ${tag}`,
      functions: ([, , label, tags]) => (tags ? `${label}-${tags}` : `plain ${label}`),
    };
    const chips = Object.keys(names).flatMap((kind) =>
      this.fixes[kind].map((fix) => {
        const without = ({ fixes }) => ({ fixes: { ...fixes, [kind]: fixes[kind].filter((each) => each !== fix) } });
        return chip(`${names[kind](fix)} ${this.quoted(...fix)}`, without);
      }),
    );
    if (this.sentence.base) chips.push(chip("chosen reading", () => ({ base: undefined })));
    this.part(".corrections").replaceChildren(...chips);
  }

  async toggleReadings() {
    const { text, source } = this.sentence;
    this.readings = this.readings ? null : await this.trying(ask("readings", { text, source }));
    this.part(".others").ariaExpanded = Boolean(this.readings);
    this.drawReadings();
  }

  drawReadings() {
    const items = (this.readings ?? []).flatMap((tree) => this.drawReading(tree));
    if (this.readings && !items.length) items.push(html("li", {}, "The search found no other reading."));
    this.part(".alternatives").replaceChildren(...items);
  }

  // Only the smallest phrase that holds all the differences is drawn.
  drawReading(tree) {
    const nodes = nodesOf(tree, { isSure: () => true, hasFunctions: this.page.functions });
    const [added, lost] = [difference(nodes, this.nodes), difference(this.nodes, nodes)];
    const changed = [...added, ...lost];
    if (!changed.length) return [];
    const holds = (node) => changed.every((each) => node.start <= each.start && each.end <= node.end);
    let top = nodes.findLast((node) => node.kind === "phrase" && holds(node)) ?? nodes[0];
    while (top.parent && (added.includes(top) || added.includes(top.parent))) top = top.parent;
    // Where a phrase is only lacking, its parts have moved up.
    const freed = nodes.filter((node) => lost.some((each) => each.children.some((child) => node.kind === child.kind && isAt(node, [child.start, child.end, child.label]))));
    for (const node of added.length ? added : freed) node.marks.push("differs");
    const words = (tree.difference ?? "The parser's first choice").split("*").map((part, at) => (at % 2 ? html("i", {}, part) : part));
    const use = button({ class: "end" }, "Use this reading", () => this.choose(tree, nodes));
    const drawing = (this.page.view === "outline" ? drawOutline : drawTree)(top);
    return html("li", {}, html("div", { class: "row" }, html("p", {}, ...words), use), html("div", { class: "drawing" }, drawing));
  }

  // Show the selection, and the nodes that match the search.
  mark() {
    const { matches } = this;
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
    const { model } = this.page;
    const offer = (name, values, chosen, none) => {
      const options = [...new Set([...values, chosen])].filter(Boolean).map((each) => new Option(each));
      this.part(`select.${name}`).replaceChildren(...(none ? [new Option(none, "")] : []), ...options);
      this.part(`select.${name}`).value = chosen;
    };
    offer("label", model.labels, node?.label ?? "", "any label");
    offer("tag", model.tags, this.tree.tags[start]);
    offer("function", model.functions, node?.text.slice(node.label.length + 1) ?? "", "none");
    this.part(".for-word").hidden = Boolean(node) || end - start > 1;
    this.part(".for-phrase").hidden = !node;
    this.part("form").hidden = !this.canCorrect;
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

  focusWord(at, scrolls = true) {
    this.words.forEach((button, index) => (button.tabIndex = index === at ? 0 : -1));
    this.words[at]?.focus({ preventScroll: true });
    if (scrolls) this.words[at]?.scrollIntoView({ block: "nearest" });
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

  // Each fix is its kind and what follows the selection's start and end.
  fix(...wanted) {
    const { start, end } = this.selection;
    const add = (fixes, [kind, ...rest]) => withFix(fixes, kind, [start, end, ...rest]);
    this.focusWord(start, false);
    // A function tag moves no phrase, and a finished tree is not parsed afresh.
    const from = ({ tree, done }) => (done || wanted[0][0] === "functions" ? tree : undefined);
    this.correct((own) => ({ fixes: wanted.reduce(add, own.fixes ?? NO_FIXES), from: from(own) }), this.words[start]);
  }

  // A phrase that is given another label loses its old one.
  require() {
    const [old, label] = [this.selection.node?.label, this.part("select.label").value || null];
    const isRelabelled = old && label && old !== label && this.page.model.labels.includes(old);
    this.fix(...(isRelabelled ? [["forbid", old]] : []), ["spans", label]);
  }

  // The corrections that the reading contradicts go.
  async choose(tree, nodes) {
    const change = ({ fixes = NO_FIXES }) => ({
      base: tree.ptb,
      fixes: {
        spans: fixes.spans.filter((fix) => has(nodes, "phrase", fix)),
        forbid: fixes.forbid.filter((fix) => !has(nodes, "phrase", fix)),
        tags: fixes.tags.filter((fix) => has(nodes, "tag", fix)),
        functions: fixes.functions.filter((fix) => has(nodes, "phrase", fix)),
      },
    });
    await this.correct(change, this.part(".others"));
    this.part(".drawing").scrollIntoView({ block: "nearest" });
  }

  correct(change, focused) {
    focused.focus({ preventScroll: true });
    this.deselect();
    return this.trying(this.page.correct(this, change), "That correction was not made. ");
  }

  async trying(promise, failure = "") {
    this.part(".error").textContent = "";
    return promise.catch((error) => {
      this.part(".error").textContent = failure + error.message;
      this.part(".done").checked = Boolean(this.sentence.done);
      return null;
    });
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
      this.focusWord(at ?? node.start, false);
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
    const chosen = (name) => this.part(`select.${name}`).value;
    const known = (label) => (this.page.model.labels.includes(label) ? label : null);
    this.part(".remove").onclick = () => this.fix(["forbid", known(this.selection.node.label)]);
    this.part(".set-tag").onclick = () => this.fix(["tags", chosen("tag")]);
    this.part(".set-function").onclick = () => this.fix(["functions", this.selection.node.label, chosen("function")]);
    this.part(".others").onclick = () => this.toggleReadings();
    this.part(".done").onchange = ({ target }) => this.trying(this.page.mark(this, target.checked));
    this.part(".copy").onclick = () => this.page.copy(this.at);
    this.part(".save").onclick = () => this.page.save(this.at);
  }
}
