// Asking the server, and remembering what it has said of each sentence.

const CHARACTERS_AT_ONCE = 5000;
let described = new Map();

export async function ask(route, question) {
  const body = JSON.stringify(question);
  const reply = await fetch(`page/${route}`, { method: "POST", body }).catch(() => {
    throw new Error("The server does not answer. Is collins serve still running?");
  });
  const answer = await reply.json().catch(() => ({ error: reply.statusText }));
  if (!reply.ok) throw new Error(answer.error);
  return answer;
}

const questionOf = ({ text, source, tree, fixes }) => ({ text, source, tree, fixes: { functions: fixes?.functions } });
const keyOf = (sentence, functions) => JSON.stringify([questionOf(sentence), functions]);

// Its words, phrases and written forms, if the server has given them.
export function treeOf(sentence, functions) {
  return described.get(keyOf(sentence, functions));
}

// Ask for the next few trees that are lacking. False if none was.
export async function fetchSome(sentences, functions) {
  let size = 0;
  const lacking = sentences.filter((each) => !treeOf(each, functions));
  const some = lacking.filter((each, at) => (size += each.text.length) < CHARACTERS_AT_ONCE || !at);
  if (!some.length) return false;
  const trees = await ask("trees", { sentences: some.map(questionOf), function_tags: functions });
  some.forEach((each, at) => described.set(keyOf(each, functions), trees[at]));
  if (described.size > 4 * sentences.length + 500) {
    const wanted = new Set(sentences.map((each) => keyOf(each, functions)));
    described = new Map([...described].filter(([key]) => wanted.has(key)));
  }
  return true;
}
