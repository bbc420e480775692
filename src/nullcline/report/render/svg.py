"""An SVG file as an element of an HTML page."""

import re
from xml.etree.ElementTree import Element, fromstring, tostring

_UNWANTED = ("metadata", "script", "foreignObject")
_PIXELS = {"pt": 4 / 3, "px": 1.0, "": 1.0}


def inline_svg(svg: bytes, identifier: str, alternative: str) -> str:
    """`svg` with its ids and styles confined to `identifier`, and `alternative` as its label."""
    root = fromstring(svg)
    for element in root.iter():
        # HTML needs no namespaces.
        element.tag = _local(element.tag)
        element[:] = [child for child in element if _local(child.tag) not in _UNWANTED]
        _confine(element, identifier)
    size = [re.fullmatch(r"([\d.]+)(pt|px|)", root.get(side, "")) for side in ("width", "height")]
    if size[0] and size[1] and "viewBox" not in root.attrib:
        # Without a view box the drawing would be cropped on a narrow page, not scaled.
        width, height = (float(side[1]) * _PIXELS[side[2]] for side in size if side)
        root.set("viewBox", f"0 0 {width:g} {height:g}")
    root.attrib |= {"id": identifier, "role": "img", "aria-label": alternative}
    return tostring(root, encoding="unicode")


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _confine(element: Element, identifier: str) -> None:
    attributes = {}
    for qualified, value in element.attrib.items():
        name = _local(qualified)
        if name == "id":
            value = f"{identifier}-{value}"
        elif name == "href" and value.startswith("#"):
            value = f"#{identifier}-{value[1:]}"
        elif name.startswith("on") or (name == "href" and not value.startswith("data:image/")):
            continue
        elif name == "d":
            value = " ".join(value.split())
        attributes[name] = value.replace("url(#", f"url(#{identifier}-")
    element.attrib = attributes
    if element.tag == "style":
        # Matplotlib styles "*", which inside a page would reach every element of it.
        element.text = "".join(
            ",".join(f"#{identifier} {selector.strip()}" for selector in selectors.split(","))
            + rule
            for selectors, rule in re.findall(r"([^{}]+)(\{[^}]*\})", element.text or "")
        )
