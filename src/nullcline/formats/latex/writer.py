"""A model to one displayed block of LaTeX."""

from nullcline.formats.latex.lexemes import scan
from nullcline.formats.latex.symbols import LexemeCursor, symbol
from nullcline.formats.outline import arranger, renamed, unvalued
from nullcline.model.formulas import tree
from nullcline.model.formulas.functions import BUILT_IN
from nullcline.model.formulas.latex import as_latex
from nullcline.model.formulas.names import latex_name, plain
from nullcline.model.formulas.tokens import Source
from nullcline.model.formulas.tree import Node
from nullcline.model.model import Model


def write_latex(model: Model) -> tuple[str, dict[str, str]]:
    """The text, and the name by which each of the model's is known when it is read back."""
    arrange = arranger(model)
    relations: list[Node] = [tree.Comparison((e.left, e.right), ("=",)) for e in model.equations]
    for name, value in (*model.values.items(), *model.start.items()):
        left = tree.Name(name) if name in model.values else tree.Start(name)
        relations.append(tree.Comparison((left, arrange(value)), ("=",)))
    relations += map(arrange, model.assumptions)
    parts = [part for relation in relations for part in tree.walk(relation)]
    names = _distinct(model, parts)
    # A bare e would be read as a parameter, so its presence turns every e^x into exp(x).
    taken = {*names.values(), *"e" * (tree.Call("exp", (tree.Number("1"),)) in parts)}
    taken |= {equation.name for equation in model.equations if equation.kind == "function"}

    def latex(node: Node) -> str:
        # The thin space keeps the product x (t - 1) apart from the delay x(t - 1).
        opening = rf"\left({latex_name(names[model.time])} "
        return as_latex(renamed(node, names), taken).replace(f" {opening}", rf" \, {opening}")

    rows = []
    for relation in relations:
        if isinstance(relation, tree.Comparison):
            left_side = latex(relation.operands[0])
            rows.append(f"{left_side} &{latex(relation).removeprefix(left_side).lstrip()}")
    rows += [rf"{latex(tree.Name(name))} &\in \mathbb{{R}}" for name in sorted(model.real_names)]
    title = f"% {' '.join(model.title.split())}\n" if model.title else ""
    body = " \\\\\n".join(f"  {row}" for row in rows)
    text = f"{title}\\[\n\\begin{{aligned}}\n{body}\n\\end{{aligned}}\n\\]\n"
    return text, {name: _as_read(name, word) for name, word in names.items()}


def _as_read(name: str, word: str) -> str:
    """What `word` is once printed and read, or `name` if that only spells it in another way."""
    source = Source(latex_name(word))
    read = symbol(LexemeCursor(scan(source).lexemes, source)).text
    return name if plain(read) == plain(name) else read


def _distinct(model: Model, parts: list[Node]) -> dict[str, str]:
    free = unvalued(model)
    stems = (state.rstrip("'") for state in model.states)
    own = [model.time, *stems, *model.values, *model.definitions, *free]
    taken = {latex_name(e.name) for e in model.equations if e.kind == "function"}
    taken |= {latex_name(name) for name in (*BUILT_IN, "true", "false")}
    if tree.Constant("pi") in parts or {"pi", "π"} & set(free):
        taken.add(latex_name("pi"))
    raised = [part.base for part in parts if isinstance(part, tree.Power)]
    if "e" in free and tree.Name("e") in raised:
        taken.add("e")
    # A name without a value would be read as the declared one that it spells in another way.
    declared = set(own).difference(free)
    spellings = set(map(plain, declared))
    names = {}
    for name in dict.fromkeys(own):
        word, count = name, 1
        while latex_name(word) in taken or (name not in declared and plain(word) in spellings):
            word, count = f"{name}_{count}", count + 1
        taken.add(latex_name(word))
        names[name] = word
    return names
