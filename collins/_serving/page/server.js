// Asking the server. A sentence's trees are remembered, so typing parses only what has changed.

const REMEMBERED = 300;
const answers = new Map();

export async function ask(route, question) {
  const body = JSON.stringify(question);
  const reply = await fetch(`page/${route}`, { method: "POST", body }).catch(() => {
    throw new Error("The server does not answer. Is collins serve still running?");
  });
  const answer = await reply.json().catch(() => ({ error: reply.statusText }));
  if (!reply.ok) throw new Error(answer.error);
  return answer;
}

export async function treesOf(text, spans, functions, kbest) {
  const question = { text, spans, kbest, function_tags: functions };
  const key = JSON.stringify(question);
  const trees = answers.get(key) ?? (await ask("trees", question));
  answers.set(key, trees);
  if (answers.size > REMEMBERED) answers.delete(answers.keys().next().value);
  return trees;
}
