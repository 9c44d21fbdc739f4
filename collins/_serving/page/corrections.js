// What the user has corrected, with undo and redo.
//
// A correction has `spans`, the required phrases as [start, end, label or null], and `rank`, the
// place of the chosen tree among the k best, or null. It is filed under its sentence's key.

const NONE = { spans: [], rank: null };

export class Corrections {
  constructor(saved) {
    this.present = read(saved);
    this.past = [];
    this.future = [];
  }

  of(key) {
    return this.present.get(key) ?? NONE;
  }

  set(key, correction) {
    this.past.push(this.present);
    this.future = [];
    this.present = new Map(this.present).set(key, correction);
  }

  undo() {
    this.move(this.past, this.future);
  }

  redo() {
    this.move(this.future, this.past);
  }

  move(from, to) {
    if (!from.length) return;
    to.push(this.present);
    this.present = from.pop();
  }

  // For the address: those of these sentences, or "" if they have none.
  save(keys) {
    const rows = keys.map((key) => [key, this.of(key).spans, this.of(key).rank]);
    const kept = rows.filter(([, spans, rank]) => spans.length || rank !== null);
    return kept.length ? JSON.stringify(kept) : "";
  }
}

// An address may be cut short, or written by anyone.
function read(saved) {
  try {
    const rows = JSON.parse(saved || "[]").map(([key, spans, rank]) => [
      key,
      {
        spans: spans.map(([start, end, label]) => [Number(start), Number(end), label ?? null]),
        rank: Number.isInteger(rank) ? rank : null,
      },
    ]);
    return new Map(rows);
  } catch {
    return new Map();
  }
}

// The new span displaces those that it crosses, and one over the same words.
export function withSpan(spans, [start, end, label]) {
  const clashes = ([a, b]) =>
    (a === start && b === end) || (a < start && start < b && b < end) || (start < a && a < end && end < b);
  return [...spans.filter((span) => !clashes(span)), [start, end, label]];
}
