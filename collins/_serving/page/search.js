// Searching the whole text.

import { ask } from "./server.js";

export const READY = {
  passive: "VP < (/^VB/ < /^(?i)(am|is|are|was|were|be|been|being|get|gets|got)$/) < (VP < VBN)",
  "relative clause": "SBAR > NP [< /^WH/ | !< IN]",
  "noun with a preposition": "NP < NP < PP",
  coordination: "!TOP < CC",
  question: "SBARQ | (SQ !> SBARQ)",
  infinitive: "VP < TO",
};

// The numbers of the matching nodes in each tree, and what to say of them.
export async function search(typed, trees, model) {
  if (!typed.trim()) return { nodes: [], message: "" };
  const pattern = Object.hasOwn(READY, typed.trim().toLowerCase()) ? READY[typed.trim().toLowerCase()] : typed;
  try {
    const nodes = await ask("search", { pattern, trees: trees.map((tree) => tree.searched) });
    const count = nodes.flat().length;
    const isLabel = (word) => [...model.labels, ...model.tags].includes(word.toUpperCase());
    const small = count ? null : typed.match(/\b[a-z]+\b/g)?.find(isLabel);
    const unseen = typed.includes("-NONE-") ? "; the page neither shows nor searches empty elements" : "";
    const hint = small ? `; a label is in capitals, as in ${small.toUpperCase()}` : unseen;
    return { nodes, message: `${count} ${count === 1 ? "match" : "matches"}${hint}` };
  } catch (error) {
    return { nodes: [], message: error.message, isBad: true };
  }
}
