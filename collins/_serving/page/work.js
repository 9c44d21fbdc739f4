// The page's one state, with undo, the browser's storage and links. All that is shown follows from it.
//
// A state is { text, byLine, sentences, shelved }, and is never changed in place. The shelved sentences
// have left the text, and keep their work until they come back. A sentence has its `text`,
// and its `source` if it came as a tree. One that the user has worked on also has:
//   fixes  lists of `spans` and `forbid` [start, end, label], `tags` [start, end, tag] and
//          `functions` [start, end, label, tags]
//   base   the reading that was chosen
//   tree   the result in brackets, which changes only when the user changes it
//   done

const STORED = "collins.work.1";
const [STEPS, SHELVED] = [200, 1000];
export const NO_FIXES = { spans: [], forbid: [], tags: [], functions: [] };

export const isWorkedOn = (sentence) => Boolean(sentence.tree || sentence.done);
const nameOf = (sentence) => sentence.source ?? sentence.text;

export class Work {
  constructor(text) {
    Object.assign(this, { present: { text, byLine: false, sentences: [] }, past: [], future: [] });
    this.restore();
  }

  // Typing is one step, until it costs a correction.
  commit(state, { isTyping = false, losesWork = false } = {}) {
    if (losesWork) this.replaced = this.present;
    if (losesWork || !(isTyping && this.isTyping)) this.past = [...this.past.slice(-STEPS), this.present];
    Object.assign(this, { present: state, future: [], isTyping });
  }

  move(from, to) {
    if (!from.length) return;
    to.push(this.present);
    Object.assign(this, { present: from.pop(), isTyping: false });
  }

  // With the last state whose corrections were replaced, so that Undo brings that back after a reload too.
  store() {
    localStorage.setItem(STORED, JSON.stringify([this.present, this.replaced]));
  }

  restore() {
    try {
      const [present, replaced] = JSON.parse(localStorage.getItem(STORED));
      if (Array.isArray(present.sentences)) Object.assign(this, { present, replaced, past: replaced ? [replaced] : [], future: [] });
    } catch {
      // Nothing is stored, or the browser allows no storage.
    }
  }

  forget() {
    Object.assign(this, { present: { text: "", byLine: false, sentences: [] }, past: [], future: [], replaced: null });
    localStorage.removeItem(STORED);
  }
}

// The new sentences with the work on those that were there before, and those whose work is lost.
// Sentences are paired from both ends first, so that no correction moves to a twin.
export function carriedOver({ sentences: old, shelved = [] }, found) {
  const most = Math.min(old.length, found.length);
  let [first, last] = [0, 0];
  while (first < most && nameOf(old[first]) === nameOf(found[first])) first++;
  while (first + last < most && nameOf(old.at(-1 - last)) === nameOf(found.at(-1 - last))) last++;
  const middle = [...old.slice(first, old.length - last), ...shelved];
  const earlier = (sentence, at) => {
    if (at < first) return old[at];
    if (at >= found.length - last) return old.at(at - found.length);
    const index = middle.findIndex((each) => nameOf(each) === nameOf(sentence));
    return index < 0 ? {} : middle.splice(index, 1)[0];
  };
  const sentences = found.map((each, at) => ({ ...earlier(each, at), ...each }));
  const left = middle.filter(isWorkedOn);
  return { sentences, lost: left.filter((each) => !shelved.includes(each)), shelved: left.slice(0, SHELVED) };
}

// A new fix displaces those that it contradicts.
export function withFix(fixes, kind, fix) {
  const [start, end, label] = fix;
  const isHere = ([a, b]) => a === start && b === end;
  const crosses = ([a, b]) => (a < start && start < b && b < end) || (start < a && a < end && end < b);
  const isSame = (each) => isHere(each) && (!each[2] || !label || each[2] === label);
  const displaced = {
    spans: { spans: (each) => isHere(each) || crosses(each), forbid: isSame, functions: crosses },
    forbid: { spans: isSame, forbid: isSame, functions: isSame },
    tags: { tags: isHere },
    functions: { functions: isSame },
  }[kind];
  const kept = (name) => fixes[name].filter((each) => !displaced[name]?.(each));
  return Object.fromEntries(Object.keys(NO_FIXES).map((name) => [name, name === kind ? [...kept(name), fix] : kept(name)]));
}

// A link holds all after its "#", which a browser sends to no server. Its size shows if it is cut short.
export function linkTo({ text, byLine, sentences }, settings) {
  const work = sentences.flatMap(({ fixes, base, tree, done }, at) => (tree || done ? [[at, { fixes, base, tree, done }]] : []));
  const parts = Object.entries({ ...settings, lines: byLine, work: work.length && JSON.stringify(work) });
  const rest = new URLSearchParams([["text", text], ...parts.filter(([, value]) => value)]);
  return `${location.origin}${location.pathname}#size=${[...rest.values()].join("").length}&${rest}`;
}

// `work` pairs a sentence's place with its corrections. In a link of version 0.4 they have no tree yet,
// and the place is "2:Go." for the second sentence with that text.
export function readLink(hash) {
  const link = new URLSearchParams(hash.slice(1));
  const size = [...link].reduce((sum, [name, value]) => sum + (name === "size" ? 0 : value.length), 0);
  const opened = { text: link.get("text") ?? "", byLine: link.has("lines"), settings: link, work: [] };
  try {
    if (link.has("size") && Number(link.get("size")) !== size) throw new Error();
    const earlier = JSON.parse(link.get("corrections") ?? "[]").map(([key, spans, rank]) => [key, { fixes: { spans }, rank }]);
    opened.work = [...JSON.parse(link.get("work") ?? "[]"), ...earlier].map(([place, { fixes, ...rest }]) => {
      const lists = Object.keys(NO_FIXES).map((name) => [name, (fixes?.[name] ?? []).map((fix) => [...fix])]);
      return [place, { base: rest.base, tree: rest.tree, done: rest.done, rank: rest.rank, fixes: Object.fromEntries(lists) }];
    });
  } catch {
    opened.fault = "This link was cut short or changed, so its text may be incomplete, and its corrections are missing.";
  }
  return opened;
}

export function placeIn(sentences, place) {
  if (typeof place === "number") return place;
  const [, count, text] = /^(\d+):(.*)$/s.exec(place) ?? [];
  return sentences.flatMap((each, at) => (each.text === text ? [at] : []))[count - 1];
}
