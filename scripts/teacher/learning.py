"""Training the teacher. Its processes share the weights and take no locks (Hogwild)."""

import random
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import torch
from torch.nn.functional import cross_entropy

from teacher.chart import Chain, chains_of, span_number
from teacher.inputs import NO_CASE, Inputs, batches, stack
from teacher.network import Design, Teacher
from teacher.processes import FORK, in_processes, report, take_turns
from treebank.scoring.spans import FlatTree

ENCODER_RATE, HEAD_RATE = 3e-4, 2e-3
WARM_UP_STEPS = 100
WORDS_IN_A_BATCH, BATCHES_IN_A_STEP = (
    256,
    2,
)  # a batch has just one sentence length
MAX_WORDS = 80
MIN_CHAIN_COUNT = 4
CASE_DROPOUT = 0.1  # of sentences, since not every writer uses capitals
SAVE_EVERY = 200  # steps
IGNORED = -100  # cross_entropy passes over this target


class Example(NamedTuple):
    inputs: Inputs
    tags: torch.Tensor
    chains: torch.Tensor


Step = list[list[Example]]


class Course(NamedTuple):
    encoder: Path
    layers: int | None
    frozen: int
    epochs: int


def train(trees: Sequence[FlatTree], course: Course, path: Path, jobs: int) -> None:
    """Write the teacher to `path`. A run that was stopped goes on from the file beside it."""
    torch.manual_seed(0)
    trees = [tree for tree in trees if 0 < len(tree.words) <= MAX_WORDS]
    unfinished = path.with_suffix(".unfinished")
    if unfinished.exists():
        teacher, done = Teacher.load(unfinished)
    else:
        teacher, done = Teacher(_design(trees, course)), 0
    teacher.freeze(course.frozen)
    teacher.share_memory()
    steps = _steps(_examples(trees, teacher), course.epochs)
    taken = FORK.Value("i", done)
    in_processes(lambda _: _take_steps(teacher, steps, taken, unfinished), jobs)
    teacher.save(path, len(steps))
    unfinished.unlink(missing_ok=True)


def _design(trees: Sequence[FlatTree], course: Course) -> Design:
    tags = sorted({tag for tree in trees for tag in tree.tags})
    counts = Counter(chain for tree in trees for chain in chains_of(tree).values())
    chains: list[Chain] = sorted(each for each in counts if counts[each] >= MIN_CHAIN_COUNT)
    return Design(str(course.encoder.resolve()), course.layers, tags, [(), *chains])


def _examples(trees: Sequence[FlatTree], teacher: Teacher) -> list[Example]:
    tag_ids = {tag: index for index, tag in enumerate(teacher.design.tags)}
    chain_ids = {chain: index for index, chain in enumerate(teacher.design.chains)}
    examples = []
    for tree in trees:
        length = len(tree.words)
        chains = [0] * (length * (length + 1) // 2)
        for (start, end), chain in chains_of(tree).items():
            chains[span_number(start, end, length)] = chain_ids.get(chain, IGNORED)
        tags = torch.tensor([tag_ids[tag] for tag in tree.tags])
        examples.append(Example(teacher.reader.read(tree.words), tags, torch.tensor(chains)))
    return examples


def _steps(examples: list[Example], epochs: int) -> list[Step]:
    chance, inputs = random.Random(0), [example.inputs for example in examples]
    lessons = []
    for _ in range(epochs):
        order = chance.sample(range(len(examples)), len(examples))
        epoch = list(batches(inputs, order, WORDS_IN_A_BATCH))
        chance.shuffle(epoch)
        lessons += [[examples[index] for index in batch] for batch in epoch]
    firsts = range(0, len(lessons), BATCHES_IN_A_STEP)
    return [lessons[first : first + BATCHES_IN_A_STEP] for first in firsts]


def _take_steps(teacher: Teacher, steps: list[Step], taken: Any, path: Path) -> None:
    teacher.train()
    teacher.encoder.eval()  # its dropout is slow on a CPU
    optimizer, losses = _optimizer(teacher), []
    for step in take_turns(taken, len(steps)):
        pace = min((len(losses) + 1) / WARM_UP_STEPS, 1, 1.5 * (1 - step / len(steps)))
        for group in optimizer.param_groups:
            group["lr"] = group["peak"] * pace
        optimizer.zero_grad()
        losses.append(sum(_backward(teacher, batch) for batch in steps[step]))
        torch.nn.utils.clip_grad_norm_(teacher.parameters(), 2.0)
        optimizer.step()
        if (step + 1) % SAVE_EVERY == 0:
            teacher.save(path, step + 1)
            recent = losses[-SAVE_EVERY // 2 :]
            report(f"step {step + 1} of {len(steps)}: loss {sum(recent) / len(recent):.3f}")


def _optimizer(teacher: Teacher) -> torch.optim.Optimizer:
    encoder, head = [], []
    for name, weights in teacher.named_parameters():
        if weights.requires_grad:
            (encoder if name.startswith("encoder.") else head).append(weights)
    groups = [{"params": encoder, "peak": ENCODER_RATE}, {"params": head, "peak": HEAD_RATE}]
    return torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.01, fused=True)


def _backward(teacher: Teacher, batch: list[Example]) -> float:
    """Add a batch's gradient, and return its share of the step's loss for each word."""
    inputs = stack([example.inputs for example in batch])
    inputs.cases[torch.rand(len(batch)) < CASE_DROPOUT] = NO_CASE
    tag_logits, span_logits = teacher(inputs)
    tags = torch.cat([example.tags for example in batch])
    chains = torch.cat([example.chains for example in batch])
    loss = cross_entropy(tag_logits.flatten(0, 1), tags, reduction="sum")
    loss += cross_entropy(span_logits.flatten(0, 1), chains, reduction="sum")
    loss /= WORDS_IN_A_BATCH * BATCHES_IN_A_STEP
    loss.backward()
    return loss.item()
