// Copying and saving trees. The server has written each tree in every format.

const FILES = {
  ptb: ["trees.mrg", "text/plain"],
  svg: ["trees.svg", "image/svg+xml"],
  latex: ["trees.tex", "text/plain"],
  ud: ["trees.conllu", "text/plain"],
};

export function written(trees, format) {
  if (format === "svg") return trees.length === 1 ? trees[0].svg : stacked(trees);
  const heading = (index) => (format === "ud" ? `# sent_id = ${index + 1}\n` : "");
  return trees.map((tree, index) => heading(index) + tree[format]).join("");
}

function stacked(trees) {
  let [width, height] = [0, 0];
  const parts = trees.map(({ svg }) => {
    const [, ownWidth, ownHeight] = svg.match(/width="(\d+)" height="(\d+)"/).map(Number);
    const part = `<g transform="translate(0 ${height})">\n${svg}\n</g>\n`;
    [width, height] = [Math.max(width, ownWidth), height + ownHeight];
    return part;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">\n${parts.join("")}</svg>\n`;
}

export function save(text, format) {
  const [download, type] = FILES[format];
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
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
  if (!isCopied) throw new Error("The browser would not copy it.");
}
