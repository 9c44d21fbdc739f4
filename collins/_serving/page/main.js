// The page as a whole. Its state is the controls and the corrections, and the address holds both,
// after the "#", which a browser sends to no server.

import { Card, correctedTree } from "./card.js";
import { Corrections } from "./corrections.js";
import * as files from "./exports.js";
import { ask } from "./server.js";

const EXAMPLE = "The keeper watched the ship with a broken mast.";
const AT_ONCE = 25; // sentences that are drawn, until the user asks for more
const PAUSE = 120; // milliseconds of no typing before we ask the server

const byId = (id) => document.getElementById(id);
const views = [...byId("view").querySelectorAll("input")];
let [sentences, cards, shown] = [[], [], AT_ONCE];

const page = {
  get view() {
    return views.find((each) => each.checked).value;
  },
  get functions() {
    return byId("functions").checked;
  },
  correct(key, correction) {
    page.corrections.set(key, correction);
    refresh();
  },
  copy: (trees) => noting("Copied", async () => files.copy(await written(trees))),
  save: (trees) => noting("", async () => files.save(await written(trees), byId("format").value)),
  refresh,
};

// The address

function readAddress() {
  const saved = new URLSearchParams(location.hash.slice(1));
  byId("text").value = saved.get("text") ?? EXAMPLE;
  byId("pattern").value = saved.get("pattern") ?? "";
  byId("functions").checked = saved.has("functions");
  (views.find((each) => each.value === saved.get("view")) ?? views[0]).checked = true;
  page.corrections = new Corrections(saved.get("corrections"));
  refresh();
}

let addressTimer = 0;

function writeAddress() {
  const optional = {
    corrections: page.corrections.save(sentences.map(({ key }) => key)),
    pattern: byId("pattern").value,
    view: page.view !== "tree" && page.view,
    functions: page.functions,
  };
  const saved = [["text", byId("text").value], ...Object.entries(optional).filter(([, value]) => value)];
  clearTimeout(addressTimer);
  try {
    history.replaceState(null, "", `#${new URLSearchParams(saved)}`);
  } catch {
    addressTimer = setTimeout(writeAddress, 2000); // a browser may ration changes of address
  }
}

// Keeping up with the user

let [isBusy, isStale] = [false, false];

// One round of requests runs at a time. A change meanwhile calls for one more.
async function refresh() {
  isStale = true;
  byId("undo").disabled = !page.corrections.past.length;
  byId("redo").disabled = !page.corrections.future.length;
  if (isBusy) return;
  byId("cards").ariaBusy = isBusy = true;
  while (isStale) {
    isStale = false;
    try {
      await showSentences();
      byId("text-error").textContent = "";
      await search();
    } catch (error) {
      byId("text-error").textContent = error.message;
    }
  }
  byId("cards").ariaBusy = isBusy = false;
}

// A sentence's key tells it from an earlier one with the same text.
function keyed(texts) {
  const counts = new Map();
  return texts.map((text) => {
    counts.set(text, (counts.get(text) ?? 0) + 1);
    return { key: `${counts.get(text)}:${text}`, text };
  });
}

async function showSentences() {
  const answer = await ask("sentences", { text: byId("text").value });
  page.labels = answer.labels;
  byId("functions").disabled = !answer.function_tags;
  byId("functions").checked &&= answer.function_tags;
  sentences = keyed(answer.sentences);
  writeAddress();
  const cardOf = ({ key, text }) => cards.find((card) => card.key === key) ?? new Card(key, text, page);
  const wanted = sentences.slice(0, shown).map(cardOf);
  for (const card of wanted) await card.update();
  for (const card of cards) if (!wanted.includes(card)) card.element.remove();
  // A card that is in its place is left there, and so keeps the focus and its scrolling.
  wanted.forEach(({ element }, index) => {
    const present = byId("cards").children[index] ?? null;
    element.ariaLabel = `Sentence ${index + 1}`;
    if (present !== element) byId("cards").insertBefore(element, present);
  });
  cards = wanted;
  byId("more").hidden = sentences.length <= shown;
  byId("more").textContent = `Show more (${cards.length} of ${sentences.length} sentences)`;
  byId("copy").disabled = byId("save").disabled = !cards.length;
}

async function search() {
  const pattern = byId("pattern").value;
  let [found, message, isBad] = [[], "", false];
  try {
    if (pattern.trim()) {
      found = await ask("search", { pattern, trees: cards.map((card) => card.tree.ptb) });
      const count = found.flat().length;
      message = `${count} ${count === 1 ? "match" : "matches"}`;
      if (cards.length < sentences.length) message += " in the sentences shown";
    }
  } catch (error) {
    [message, isBad] = [error.message, true];
  }
  cards.forEach((card, index) => card.mark(found[index] ?? []));
  byId("found").textContent = message;
  byId("found").classList.toggle("error", isBad);
  byId("pattern").ariaInvalid = isBad;
}

// Copying and saving

async function written(trees) {
  return files.written(await trees, byId("format").value);
}

// Those that are not shown too.
async function allTrees() {
  const trees = cards.map((card) => card.tree);
  for (const { key, text } of sentences.slice(cards.length)) {
    trees.push(await correctedTree(text, page.corrections.of(key), page.functions));
  }
  return trees;
}

let [noticeTimer, typingTimer] = [0, 0];

async function noting(success, action) {
  byId("notice").textContent = await action().then(
    () => success,
    (error) => error.message,
  );
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (byId("notice").textContent = ""), 2500);
}

// The controls

byId("text").oninput = byId("pattern").oninput = () => {
  byId("cards").ariaBusy = true;
  clearTimeout(typingTimer);
  typingTimer = setTimeout(refresh, PAUSE);
};
byId("view").onchange = byId("functions").onchange = refresh;
for (const step of ["undo", "redo"]) {
  byId(step).onclick = () => {
    page.corrections[step]();
    refresh();
  };
}
byId("more").onclick = () => {
  shown += AT_ONCE;
  refresh();
};
byId("link").onclick = () => noting("Copied", () => files.copy(location.href));
byId("copy").onclick = () => page.copy(allTrees());
byId("save").onclick = () => page.save(allTrees());
addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("#text, #pattern"); // which have an undo of their own
  if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z" && !isTyping) {
    event.preventDefault();
    byId(event.shiftKey ? "redo" : "undo").click();
  }
});
addEventListener("hashchange", readAddress);
readAddress();
