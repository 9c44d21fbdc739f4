// Copying and saving trees. The server has written each in every format but SVG.

import { drawDependencies, drawTree, nodesOf, standalone } from "./drawing.js";

const NAMES = { ptb: "trees.mrg", latex: "trees.tex", ud: "trees.conllu", svg: "tree.svg" };

// One text for each { sentence, tree, number }.
export function written(items, format, view) {
  return items.map(({ sentence, tree, number }) => {
    if (format === "svg") return picture(tree, view);
    const heading = `${sentence.newpar ? "# newpar\n" : ""}# sent_id = ${number}\n`;
    return (format === "ud" && tree.ud ? heading : "") + tree[format];
  });
}

function picture(tree, view) {
  const nodes = nodesOf(tree, { isSure: () => true });
  return standalone(view === "dependencies" ? drawDependencies(nodes, tree.dependencies) : drawTree(nodes[0]));
}

export function save(texts, format) {
  const isMany = format === "svg" && texts.length > 1;
  const parts = isMany ? zipped(texts.map((text, at) => [`tree-${at + 1}.svg`, text])) : texts;
  const href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: isMany ? "trees.zip" : NAMES[format] }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// The parts of a zip archive that is not compressed. Each field is [its bytes, its value].
function zipped(files) {
  const packed = (...fields) => Uint8Array.from(fields.flatMap(([size, n]) => [0, 8, 16, 24].slice(0, size).map((shift) => n >>> shift)));
  const [contents, index] = [[], []];
  const sizeOf = (parts) => parts.reduce((sum, part) => sum + part.length, 0);
  for (const [name, body] of files.map((file) => file.map((text) => new TextEncoder().encode(text)))) {
    // The version, flags and method, time, date, checksum, both sizes, and the name's length.
    const about = [[2, 10], [4, 0], [2, 0], [2, 33], [4, crc32(body)], [4, body.length], [4, body.length], [4, name.length]];
    index.push(packed([4, 0x02014b50], [2, 10], ...about, [2, 0], [4, 0], [4, 0], [4, sizeOf(contents)]), name);
    contents.push(packed([4, 0x04034b50], ...about), name, body);
  }
  const counts = [[2, files.length], [2, files.length], [4, sizeOf(index)], [4, sizeOf(contents)]];
  return [...contents, ...index, packed([4, 0x06054b50], [4, 0], ...counts, [2, 0])];
}

function crc32(bytes) {
  let sum = ~0;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
  }
  return ~sum;
}

export async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Over plain HTTP from another machine, a browser offers only the older way.
  const fill = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  if (!isCopied) throw new Error("The browser would not copy it. Press the button again.");
}
