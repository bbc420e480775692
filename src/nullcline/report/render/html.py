"""A document as one HTML file that needs nothing else: no script, no network."""

from base64 import b64encode
from html import unescape
from itertools import count

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from nullcline.report.document import Document, Math, Picture, flatten
from nullcline.report.render.characters import description, one_line, printable
from nullcline.report.render.font import cut_font
from nullcline.report.render.mathml import to_mathml, unbroken_width
from nullcline.report.render.svg import inline_svg


def to_html(document: Document) -> str:
    """`document` as a whole page, with its pictures and its font inside it."""
    numbers = count(1)

    def svg(picture: Picture) -> Markup:
        alternative = description(picture.caption) or description(picture.name)
        return Markup(inline_svg(picture.draw("svg"), f"figure{next(numbers)}", alternative))

    def mathml(formula: Math, display: bool = False) -> Markup:
        return Markup(to_mathml(formula, display))

    templates = Environment(
        loader=PackageLoader("nullcline.report.render", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {
        "kind": lambda part: type(part).__name__,
        "pieces": flatten,
        "description": description,
        "one_line": one_line,
        "printable": printable,
        "mathml": mathml,
        "unbroken_width": unbroken_width,
        "svg": svg,
    }
    body = templates.get_template("body.html").render(document=document)
    font = b64encode(cut_font(unescape(body) + "Figure Table")).decode()
    page = templates.get_template("page.html")
    return page.render(title=document.title, body=Markup(body), font=font)
