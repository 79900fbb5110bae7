"""What the three PNML dialects share: finding the elements of the net, and reading their values."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ocalign_core.formats.nets.schema import FARTHEST, inexpressible
from ocalign_core.formats.text import plain_name
from ocalign_core.net.petri_net import Point, Transition
from ocalign_core.support.errors import InputError

OWN_TOOL = "OCAlign"
OWN_VERSION = 1
_PROM_SILENT = "$invisible$"  # the whole value, or its end after the step's name
_ENDS = "source", "target"
_SPECIAL_ARC = re.compile(r"(?i)\s*(?:is)?(inhibit(?:or|ion)?|reset|transfer)(?:[-_ ]?arc)?\s*")


class Pnml:
    """The only net of a PNML file, with its pages merged. What no dialect can give a plain net is refused here."""

    def __init__(self, root: Element) -> None:
        nets = root.findall("net")
        if len(nets) != 1:
            raise InputError(f"the PNML file holds {len(nets) or 'no'} nets. Save the one to use in a file of its own")
        self.net = nets[0]
        self.own = self.net.find(f"toolspecific[@tool='{OWN_TOOL}']")
        if self.own is not None and (version := count(self.own.get("version"), self.net)) > OWN_VERSION:
            raise InputError(
                f"this net has format version {version}, and this OCAlign reads up to version {OWN_VERSION}. "
                "Update OCAlign"
            )
        self.places, self.transitions, self.arcs = (
            list(_on_pages(self.net, t)) for t in ("place", "transition", "arc")
        )
        self.has_subprocesses = self.net.find(".//page/net") is not None
        if self.has_subprocesses:
            self._unfold_subprocesses()
        self._has_names = any(map(self._label, self.transitions))
        references = (*_on_pages(self.net, "referencePlace"), *_on_pages(self.net, "referenceTransition"))
        self._references = {required(reference, "id"): required(reference, "ref") for reference in references}
        self.final_markings = self._final_markings()
        for element in (*self.transitions, *self.arcs):
            _refuse_extensions(element)

    @property
    def name(self) -> str:
        return self.text(self.net, "name/text") or self.text(self.net, "page/name/text")

    def text(self, element: Element, path: str) -> str:
        """Other programs indent their text. In our own files, spaces belong to it."""
        text = element.findtext(path) or ""
        return text.strip() if self.own is None else text

    def transition(self, element: Element) -> Transition:
        silent = (
            flag(element.get("invisible"), element)
            or flag(element.findtext("toolspecific/silent"), element)
            or flag(element.findtext("toolspecific//property[@key='invisible']"), element)
            or any(own.get("activity", "").rstrip().endswith(_PROM_SILENT) for own in element.iterfind("toolspecific"))
        )
        name = required(element, "id")
        label = self._label(element) or (None if self._has_names else name)  # some programs write ids alone
        return Transition(name, None if silent else label, position(element))

    def ends(self, arc: Element) -> tuple[str, str]:
        return self._resolved(required(arc, "source")), self._resolved(required(arc, "target"))

    def tokens(self, place: Element) -> tuple[int, int]:
        """How many tokens a place has at the start, and at the end."""
        final = max((marking.get(required(place, "id"), 0) for marking in self.final_markings), default=0)
        return number_at(place, "initialMarking", 0), final or number_at(place, "finalMarking", 0)

    def _label(self, element: Element) -> str:
        label = self.text(element, "name/text") or self.text(element, "name/value")
        return plain_name(label or self.text(element, "name")) if self.own is None else label

    def _unfold_subprocesses(self) -> None:
        """WoPeD puts a subprocess on a page that is named after its transition, and repeats the places around it."""
        folded = {page.get("id") for page in self.net.iter("page") if page.find("net") is not None}
        folded &= {transition.get("id") for transition in self.transitions}
        for name in sorted(folded, key=str):
            around = {arc.get(end) for arc in self.arcs for end in _ENDS if name in map(arc.get, _ENDS)} - {name}
            page = next(page for page in self.net.iter("page") if page.get("id") == name)
            repeated = [place for place in _on_pages(page, "place") if place.get("id") in around]
            if len(around) != 2 or {place.get("id") for place in repeated} != around:
                raise inexpressible("a subprocess that does not lead from one place to one other", f"page '{name}'")
            self.places = [place for place in self.places if place not in repeated]
        self.transitions = [transition for transition in self.transitions if transition.get("id") not in folded]
        self.arcs = [arc for arc in self.arcs if folded.isdisjoint(map(arc.get, _ENDS))]

    def _resolved(self, node: str) -> str:
        seen = set()
        while node in self._references and node not in seen:
            seen.add(node)
            node = self._references[node]
        return node

    def _final_markings(self) -> list[dict[str, int]]:
        known, markings = {place.get("id") for place in self.places}, set()
        for marking in self.net.iterfind("finalmarkings/marking"):
            tokens = {required(p, "idref"): count(p.findtext("text"), p) for p in marking.iterfind("place")}
            if unknown := [place for place, n in tokens.items() if n and place not in known]:
                raise InputError(f"there is no place '{unknown[0]}'", place="finalmarkings")
            markings.add(frozenset((place, n) for place, n in tokens.items() if n))
        return [dict(marking) for marking in sorted(map(sorted, markings))]


def where(element: Element) -> str:
    """The element as messages name it."""
    if element.tag == "arc":
        return f"arc from '{element.get('source', '?')}' to '{element.get('target', '?')}'"
    name = element.get("id") or element.get("idref") or (element.findtext("name/text") or "").strip()
    return f"{element.tag} '{name}'" if name else f"a {element.tag}"


def required(element: Element, attribute: str) -> str:
    if not (value := element.get(attribute)):
        raise InputError(f"it lacks the attribute '{attribute}'", place=where(element))
    return value


def flag(text: str | None, element: Element) -> bool:
    word = (text or "").strip().lower()
    if word not in ("", "true", "false", "1", "0"):
        raise InputError(f"'{text}' is neither true nor false", place=where(element))
    return word in ("true", "1")


def count(text: str | None, element: Element) -> int:
    digits = (text or "").strip().removesuffix(".0")
    if not (digits.isascii() and digits.isdigit() and len(digits) < 10):
        raise InputError(f"'{(text or '').strip()}' is not a whole number of up to 9 digits", place=where(element))
    return int(digits)


def number_at(element: Element, tag: str, default: int) -> int:
    """The number in a child such as `<inscription><text>2</text></inscription>`."""
    child = element.find(tag)
    text = "" if child is None else child.findtext("text") or "".join(child.itertext())
    if found := re.fullmatch(r"\s*[^\W\d][^,]*,(\d+)(?:,[^\W\d][^,]*,0)*\s*", text):  # PIPE names the kind of token
        text = found[1]
    return count(text, element) if text.strip() else default


def position(node: Element) -> Point | None:
    return next(points(node), None)


def points(element: Element) -> Iterator[Point]:
    for point in element.iterfind("graphics/position"):
        try:
            x, y = float(point.get("x", "")), float(point.get("y", ""))
        except ValueError:
            x = y = float("nan")
        if not (abs(x) <= FARTHEST and abs(y) <= FARTHEST):
            cause = f"its position ({point.get('x')}, {point.get('y')}) is not a pair of numbers such as 12.5"
            raise InputError(cause, place=where(element))
        yield x, y


def _on_pages(parent: Element, tag: str) -> Iterator[Element]:
    for child in parent:
        if child.tag == tag:
            yield child
        elif child.tag in ("page", "net"):
            yield from _on_pages(child, tag)


def _refuse_extensions(element: Element) -> None:
    if (element.get("guard") or "true").strip().lower() != "true" or element.find("condition") is not None:
        raise inexpressible("a guard (a condition on data)", where(element))
    if element.find("readVariable") is not None or element.find("writeVariable") is not None:
        raise inexpressible("data variables", where(element))
    if element.find("hlinscription") is not None:
        raise inexpressible("the arc expressions of a high-level net", where(element))
    if element.get("synchronization") == "exact":
        raise inexpressible("exact synchronization (taking all linked objects)", where(element))
    if element.tag == "arc" and (kind := _arc_kind(element)) not in ("", "normal", "regular"):
        raise inexpressible(f"{kind} arcs", where(element))


def _arc_kind(arc: Element) -> str:
    """No standard says where it stands, so a telling word counts anywhere but in the arc's name and ends."""
    parts = [part for child in arc if child.tag != "name" for part in child.iter()]
    words = [value for key, value in arc.items() if key not in ("id", *_ENDS)]
    words += [key for key, value in arc.items() if value.lower() in ("true", "1")]
    for part in parts:
        if "".join([*part.itertext(), part.get("value", "")]).strip().lower() not in ("false", "0"):
            words += [part.tag, part.text or "", *part.attrib.values()]
    stated = [arc.get("type", "")]
    stated += [own.get("value") or "".join(own.itertext()) for own in arc if own.tag.lower() in ("type", "arctype")]
    stated += [found[1] for word in words if (found := _SPECIAL_ARC.fullmatch(word))]
    return next((kind.strip().lower() for kind in reversed(stated) if kind.strip()), "")
