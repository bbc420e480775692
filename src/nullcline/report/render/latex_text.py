"""Any text, in a form that pdflatex sets as text."""

import re
import unicodedata

from nullcline.report.render.characters import one_line

_RESERVED = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
    # After \item or \\, a bracket or a star would be read as an option.
    "[": "{[}", "]": "{]}", "*": "{*}",
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
}  # fmt: skip
_GREEK = (
    r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota "
    r"κ\kappa λ\lambda μ\mu µ\mu ν\nu ξ\xi οo π\pi ϖ\varpi ρ\rho ϱ\varrho σ\sigma ς\varsigma τ\tau "
    r"υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi "
    r"Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega"
)
_SIGNS = (
    r"−- ±\pm ∓\mp ×\times ÷\div ·\cdot ⋅\cdot ∗\ast ⁄/ ≤\le ≥\ge ≠\ne ≈\approx ≡\equiv ∼\sim "
    r"≪\ll ≫\gg ∝\propto ∞\infty ∂\partial ∇\nabla √\surd ∑\sum ∏\prod ∫\int ∈\in ∉\notin "
    r"⊂\subset ∪\cup ∩\cap ∅\emptyset ∧\wedge ∨\vee →\to ←\leftarrow ↑\uparrow ↓\downarrow "
    r"↔\leftrightarrow ↗\nearrow ↖\nwarrow ↘\searrow ↙\swarrow ⇒\Rightarrow ⇔\Leftrightarrow "
    r"⇌\rightleftharpoons ′{}' ″{}'' ‴{}''' ℝ\mathbb{R} ℓ\ell ħ\hbar ●\bullet ○\circ ✓\checkmark "
    r"⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ⋯\cdots"
)
_SYMBOLS = {entry[0]: entry[1:] for entry in f"{_GREEK} {_SIGNS}".split()} | {
    greek: rf"\mathrm{{{latin}}}"
    for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328",
        "`'^~=u.\"rHvdck",
        strict=True,
    )
)
# What LaTeX's own UTF-8 support sets in the T1 encoding.
_NATIVE = re.compile("[\xa0-\xffĐđıŁłŊŋŒœ–—‘’‚“”„†‡•…‰‹›€™]")
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}
_LIGATURE = re.compile(r"([-,'])(?=\1)")


def escape(text: str) -> str:
    """`text` for a paragraph. A character that the fonts lack is shown as its code point."""
    written = "".join(map(_character, unicodedata.normalize("NFC", one_line(text))))
    return _LIGATURE.sub(r"\1{}", written)


def escape_verbatim(line: str) -> str:
    """One line for a fixed-width font, with every space kept and apostrophes straight."""
    words = (r"\textquotesingle{}".join(map(escape, word.split("'"))) for word in line.split(" "))
    return "\\ ".join(words)


def portable_formula(latex: str) -> str:
    """A formula with its Unicode written as commands that work in mathematics and in `\\text`."""

    def command(match: re.Match[str]) -> str:
        written = _character(match[0])
        return written if match[0] in _SYMBOLS else rf"\text{{{written}}}"

    return re.sub(r"[^ -~]", command, unicodedata.normalize("NFC", one_line(latex)))


def _character(character: str) -> str:
    if character.isascii():
        return _RESERVED.get(character, character)
    if character in _SYMBOLS:
        return rf"\ensuremath{{{_SYMBOLS[character]}}}"
    if script := _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0]):
        return f"{script}{{{escape(unicodedata.normalize('NFKC', character))}}}"
    if _NATIVE.fullmatch(character):
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isalpha() and (base.isascii() or base in _SYMBOLS):
        # TeX cannot stack accents, so a letter keeps only its last.
        accent = _ACCENTS.get(marks[-1]) if base.isascii() else None
        return f"\\{accent}{{{base}}}" if accent else _character(base)
    if (simpler := unicodedata.normalize("NFKC", character)) != character:
        return escape(simpler)
    if unicodedata.category(character) in ("Mn", "Cf"):
        return ""
    return rf"\unknown{{{ord(character):04X}}}"
