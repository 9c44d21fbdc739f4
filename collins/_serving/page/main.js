// The page as a whole. Each action changes the one state in turn, and then all is drawn from that.

import { Card } from "./card.js";
import * as files from "./exports.js";
import { READY, search } from "./search.js";
import { ask, fetchSome, treeOf } from "./server.js";
import { Work, carriedOver, isWorkedOn, linkTo, placeIn, readLink } from "./work.js";

const EXAMPLE = "The keeper watched the ship with a broken mast.";
const AT_ONCE = 25; // sentences that are drawn, until the user asks for more
const PAUSE = 120; // milliseconds of no typing before we ask the server

const byId = (id) => document.getElementById(id);
const views = [...byId("view").querySelectorAll("input")];
const work = new Work(EXAMPLE);
let [cards, shown, matches, currentMatch] = [new Map(), AT_ONCE, [], -1];

// What a card may know and do.
const page = {
  model: null,
  get view() {
    return views.find((each) => each.checked).value;
  },
  get functions() {
    return byId("functions").checked;
  },
  // The change is made only once the server has given its tree, so a failure leaves the last good one.
  correct: (card, change) => changing(card, (sentence) => withTree({ ...sentence, ...change(sentence) })),
  mark: (card, done) => changing(card, (sentence) => (sentence.tree || sentence.source ? { ...sentence, done } : withTree({ ...sentence, done }))),
  copy: (at) => exporting(at, "Copied", (texts) => files.copy(texts.join(""))),
  save: (at) => exporting(at, "", files.save),
};

// Typing that came before may have moved the card's sentence, or changed it.
function changing(card, change) {
  return inTurn(async () => {
    const { sentences } = work.present;
    const isSame = (each) => each?.text === card.sentence.text;
    const at = isSame(sentences[card.at]) ? card.at : sentences.findIndex(isSame);
    if (at < 0) return warn(`Nothing was done to “${card.sentence.text}”, since the text no longer has it.`);
    const changed = await change(sentences[at]);
    await fetchSome([changed], page.functions);
    work.commit({ ...work.present, sentences: sentences.with(at, changed) });
  });
}

// `from` is a tree to edit this once, in place of the sentence's base.
async function withTree({ rank, from, ...sentence }) {
  const { text, source, base, fixes, done } = sentence;
  const isTouched = base || Number.isInteger(rank) || Object.values(fixes ?? {}).some((list) => list.length);
  if (!isTouched && (source || !done)) return { ...sentence, tree: undefined };
  const tree = await ask("correct", { text, source, base: from ?? base, fixes, rank });
  return { ...sentence, tree, base: Number.isInteger(rank) ? tree : base };
}

// Keeping up with the user

let [queue, waiting, typingTimer] = [Promise.resolve(), 0, 0];

// Actions run one at a time. The promise fails if the action does.
function inTurn(action = () => {}) {
  waiting++;
  byId("cards").ariaBusy = true;
  const done = queue.then(async () => {
    try {
      return await action();
    } finally {
      await refresh();
      byId("cards").ariaBusy = --waiting > 0 || typingTimer > 0;
    }
  });
  queue = done.catch(() => {});
  return done;
}

const isTyped = () => byId("text").value !== work.present.text || byId("lines").checked !== work.present.byLine;

// Take in what was typed, fetch the trees that are lacking, and search them.
async function refresh() {
  try {
    if (isTyped() || !page.model) await readText();
    while (!isTyped() && (await fetchSome(inOrder(false).map((each) => each.sentence), page.functions))) {
      matches = [];
      draw();
    }
    byId("text-error").textContent = "";
  } catch (error) {
    byId("text-error").textContent = error.message;
  }
  const trees = inOrder(false).map((each) => each.tree);
  const isWhole = !isTyped() && page.model && trees.every(Boolean);
  const found = await search(isWhole ? byId("pattern").value : "", trees, page.model);
  matches = found.nodes;
  byId("found").textContent = found.message;
  byId("found").classList.toggle("error", Boolean(found.isBad));
  byId("pattern").ariaInvalid = Boolean(found.isBad);
  draw();
  keep();
}

async function readText() {
  const [text, byLine, isNew] = [byId("text").value, byId("lines").checked, isTyped()];
  const answer = await ask("sentences", { text, by_line: byLine });
  page.model = answer.model;
  byId("functions").disabled = !page.model.functions.length;
  byId("functions").checked &&= !byId("functions").disabled;
  if (!isNew && work.present.sentences.length) return;
  const { sentences, lost, shelved } = carriedOver(work.present, answer.sentences);
  if (shelved.length < (work.present.shelved?.length ?? 0)) warn("");
  if (isNew) work.commit({ text, byLine, sentences, shelved }, { isTyping: true, losesWork: lost.length > 0 });
  else work.present = { text, byLine, sentences, shelved };
  if (lost.length) warn(`The corrections of ${lost.length > 1 ? `${lost.length} sentences` : `“${lost[0].text}”`} went with the old text. They come back with it, or with Undo.`);
}

let stored = work.present;

function keep() {
  try {
    if (stored !== work.present && (work.past.length || work.future.length)) work.store();
    stored = work.present;
  } catch {
    warn("The browser cannot keep this work, so save it before you leave.");
  }
}

// The sentences with their trees: as in the text, or as the user has asked to see them.
function inOrder(asShown) {
  const all = work.present.sentences.map((sentence, at) => ({ sentence, at, tree: treeOf(sentence, page.functions) }));
  if (!asShown) return all;
  const doubt = ({ sentence, tree }) => (sentence.done ? -1 : tree.doubt);
  const isWanted = ({ at }) => !byId("only").checked || !byId("pattern").value.trim() || matches[at]?.length;
  const wanted = isTyped() ? [] : all.filter((each) => each.tree && isWanted(each));
  return byId("doubtful").checked ? wanted.sort((a, b) => doubt(b) - doubt(a)) : wanted;
}

function draw() {
  if (isTyped() && !byId("text-error").textContent) return; // its own turn is coming
  const [listed, all, old] = [inOrder(true), inOrder(false), cards];
  cards = new Map();
  for (const { sentence, at, tree } of listed.slice(0, shown)) {
    const key = `${at}:${sentence.text}`;
    cards.set(key, old.get(key) ?? new Card(at, page));
    cards.get(key).show(sentence, tree, matches[at] ?? []);
  }
  for (const [key, card] of old) if (!cards.has(key)) card.element.remove();
  // A card that is in its place is left there, and so keeps the focus and its scrolling.
  [...cards.values()].forEach(({ element }, index) => {
    const present = byId("cards").children[index] ?? null;
    if (present !== element) byId("cards").insertBefore(element, present);
  });
  const [parsed, done] = [all.filter((each) => each.tree).length, all.filter((each) => each.sentence.done).length];
  const progress = parsed < all.length ? `${parsed} of ${all.length} parsed` : `${done} of ${all.length} done`;
  byId("progress").textContent = all.length > 1 && !isTyped() ? progress : "";
  byId("more").hidden = listed.length <= shown;
  byId("more").textContent = `Show more (${cards.size} of ${listed.length} sentences)`;
  byId("copy").disabled = byId("save").disabled = isTyped() || !all.length;
  byId("finding").hidden = !matches.flat().length && !byId("only").checked;
  byId("undo").disabled = !work.past.length && !isTyped();
  byId("redo").disabled = !work.future.length;
}

function showText() {
  byId("text").value = work.present.text;
  byId("lines").checked = work.present.byLine;
}

// Links, files, copying and saving

function openLink() {
  const { text, byLine, settings, work: corrections, fault } = readLink(location.hash);
  byId("pattern").value = settings.get("pattern") ?? "";
  byId("functions").checked = settings.has("functions");
  (views.find((each) => each.value === settings.get("view")) ?? views.find((each) => each.checked)).checked = true;
  const opening = inTurn(async () => {
    const { sentences } = await ask("sentences", { text, by_line: byLine });
    const faults = fault ? [fault] : [];
    for (const [place, own] of corrections) {
      const at = placeIn(sentences, place);
      try {
        if (!sentences[at]) throw new Error("its sentence is not in the text");
        sentences[at] = own.tree ? { ...sentences[at], ...own } : await withTree({ ...sentences[at], ...own });
      } catch (error) {
        faults.push(`A correction in the link could not be made: ${error.message}.`);
      }
    }
    const losesWork = work.present.sentences.some(isWorkedOn);
    if (losesWork) faults.push("The link has taken the place of your own work. Undo brings that back.");
    work.commit({ text, byLine, sentences, shelved: carriedOver(work.present, []).shelved }, { losesWork });
    showText();
    history.replaceState(null, "", location.pathname); // so that a reload keeps later work
    warn(faults.join(" "));
  });
  opening.catch((error) => warn(error.message));
}

async function openFile(file) {
  try {
    byId("text").value = new TextDecoder("utf-8", { fatal: true }).decode(await file.arrayBuffer());
    inTurn();
  } catch {
    warn(`${file.name} is not text in UTF-8. collins convert can make it so.`);
  }
}

// One sentence or all of them, as they are once all that was typed before the press has been parsed.
function exporting(at, success, deliver) {
  const [format, view] = [byId("format").value, page.view];
  const whole = async () => {
    if (isTyped() || inOrder(false).some((each) => !each.tree)) await refresh();
    const items = inOrder(false).map((each) => ({ ...each, number: each.at + 1 }));
    const wanted = at === undefined ? items : [items[at]];
    if (isTyped() || !wanted.every((each) => each?.tree)) throw new Error("Nothing was written, since the text is not all parsed.");
    await deliver(files.written(wanted, format, view), format);
  };
  return noting(success, inTurn(whole));
}

let noticeTimer = 0;

async function noting(success, promise) {
  clearTimeout(noticeTimer);
  byId("notice").textContent = "Working…";
  byId("notice").textContent = await promise.then(
    () => success,
    (error) => error.message,
  );
  noticeTimer = setTimeout(() => (byId("notice").textContent = ""), 4000);
}

function warn(message) {
  byId("warning").textContent = message;
}

// The controls

function goToMatch(step) {
  const listed = inOrder(true);
  const found = listed.filter(({ at }) => matches[at]?.length);
  if (!found.length) return;
  currentMatch = currentMatch < 0 && step < 0 ? found.length - 1 : (currentMatch + step + found.length) % found.length;
  const { at, sentence } = found[currentMatch];
  shown = Math.max(shown, listed.indexOf(found[currentMatch]) + 1);
  draw();
  for (const card of cards.values()) card.element.classList.toggle("current", card.at === at);
  cards.get(`${at}:${sentence.text}`).element.scrollIntoView({ block: "start" });
}

byId("text").oninput = byId("pattern").oninput = () => {
  byId("cards").ariaBusy = true;
  currentMatch = -1;
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => inTurn(() => (typingTimer = 0)), PAUSE);
};
byId("view").onchange = byId("only").onchange = byId("doubtful").onchange = byId("format").onchange = draw;
byId("functions").onchange = byId("lines").onchange = () => inTurn();
byId("ready").append(...Object.entries(READY).map(([name, pattern]) => new Option(name, pattern)));
byId("ready").onchange = ({ target }) => {
  [byId("pattern").value, target.value] = [target.value, ""];
  byId("pattern").oninput();
};
byId("next").onclick = () => goToMatch(1);
byId("previous").onclick = () => goToMatch(-1);
for (const [id, from, to] of [["undo", "past", "future"], ["redo", "future", "past"]]) {
  byId(id).onclick = () =>
    inTurn(() => {
      if (!isTyped()) work.move(work[from], work[to]); // or else it is the text that was refused that goes
      showText();
      warn("");
    });
}
byId("more").onclick = () => {
  const first = shown;
  shown += AT_ONCE;
  draw();
  [...cards.values()][first]?.focusWord(0);
};
byId("open").onclick = () => byId("file").click();
byId("file").onchange = async ({ target }) => {
  if (target.files[0]) await openFile(target.files[0]);
  target.value = "";
};
byId("forget").onclick = () => {
  if (work.present.sentences.some(isWorkedOn) && !confirm("Forget the text and all its corrections?")) return;
  inTurn(() => {
    work.forget();
    showText();
    warn("");
  });
};
byId("link").onclick = () => {
  const settings = { pattern: byId("pattern").value, view: page.view, functions: page.functions };
  const copying = async () => {
    if (isTyped()) await readText();
    await files.copy(linkTo(work.present, settings));
  };
  noting("Copied", inTurn(copying));
};
byId("copy").onclick = () => page.copy();
byId("save").onclick = () => page.save();
addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("#text, #pattern"); // which have an undo of their own
  if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z" && !isTyping) {
    event.preventDefault();
    byId(event.shiftKey ? "redo" : "undo").click();
  }
});
// Another tab has changed the work, and this one must not write over that.
addEventListener("storage", ({ newValue }) =>
  inTurn(() => {
    if (newValue) work.restore();
    else work.forget();
    stored = work.present;
    showText();
  }),
);
addEventListener("hashchange", openLink);
if (matchMedia("(max-width: 40rem)").matches) views.find((each) => each.value === "outline").checked = true;
showText();
if (location.hash.length > 1) openLink();
else inTurn();
