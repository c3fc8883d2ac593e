"""Small random changes to texts and documents, and what must hold whatever the change."""

import copy
import re

from lxml import etree

import flatmo
from flatmo.model.names import KEYWORDS
from flatmo.structure.diagnosis import diagnose

_TOKEN = re.compile(r'//[^\n]*|"(?:[^"\\]|\\.)*"|\'[^\'\n]*\'|\d+\.?\d*(?:[eE][-+]?\d+)?|\w+|[:<>=.][=>*/^]|\S')
_ALIKE = [
    each.split()
    for each in (
        "+ - * / ^ .* ./ .^ < >= == <> and or :",
        "Real Integer Boolean String Clock StateSelect",
        "parameter constant discrete input output flow stream inner outer final each replaceable redeclare partial",
        "model block class record connector type package function optimization",
        "equation algorithm protected public constraint",
        "der pre sin abs sum max size fill zeros cat transpose div integer noEvent smooth delay sample String assert",
        "start fixed min unit nominal free initialGuess stateSelect",
    )
]
_VALUES = re.split(
    " ",
    '0 -1 2 0.5 1e308 99999999999999999999 true time end : "s" {1,2} {{1},{2}} [1,2;3,4] 1:3 1:0 fill(0,0) () (1,2)'
    " initial() finalTime StateSelect.never break",
)
# `_` is the token, and `~` a space.
_WRAPPERS = re.split(
    " ",
    "der(_) pre(_) {_} {_,_} [_] _[1] _[:] _[end] _[0] _[2,2] _.x _(1) _() _(start=1) (-_) (not~_) size(_,1) sum(_)"
    " {_~for~i~in~1:2} (if~time>0~then~_~else~0) String(_) _=1 _~if~false ._",
)
_STRUCTURE = {*KEYWORDS, *"()[]{};,.="} - {word for each in _ALIKE for word in each}
_XML_VALUES = ["", "0", "-1", "1.5", "1e999", "NaN", "99999999999999999999", "true", "a.b[1]", "der(x)", "'", "[", " "]


def _changed_token(token, tokens, random):
    if alike := next((each for each in _ALIKE if token in each), None):
        return random.choice(alike)
    if token in KEYWORDS or not (token[0].isalnum() or token[0] in "\"'"):
        return random.choice(("", random.choice(tokens), f"{token} {random.choice(_ALIKE[2])}"))
    names = [each for each in tokens if each[0].isalpha() and each not in KEYWORDS] or tokens
    wrapped = random.choice(_WRAPPERS).replace("~", " ").replace("_", token)
    return random.choice((random.choice(names), random.choice(_VALUES), wrapped))


def mutated_text(text, random):
    """Most changes keep the syntax, so that they reach the later stages."""
    for _ in range(random.choice((1, 1, 1, 1, 2, 3))):
        tokens = [each for each in _TOKEN.finditer(text) if not each[0].startswith("//")]
        lines = text.split("\n")
        choice = random.randrange(20)
        if choice == 0 or not tokens:
            return text[: random.randrange(len(text) + 1)]
        if choice < 4:
            line = lines.pop(random.randrange(len(lines))) if choice < 3 else random.choice(lines)
            lines.insert(random.randrange(len(lines) + 1), line if choice > 1 else "")
            text = "\n".join(lines)
        else:
            # The first token that has a meaning of its own, of a few.
            token = max(random.choices(tokens, k=4), key=lambda each: each[0] not in _STRUCTURE)
            new = _changed_token(token[0], [each[0] for each in tokens], random)
            text = text[: token.start()] + new + text[token.end() :]
    return text


def mutated_bytes(data, random):
    at = random.randrange(len(data))
    return data[:at] + random.choice((b"", bytes([random.randrange(256)]) + data[at + 1 :], data[at + 7 :]))


def mutated_document(document, random):
    root = etree.fromstring(document.encode())
    for _ in range(random.choice((1, 1, 1, 1, 2, 3))):
        elements = list(root.iter(etree.Element))[1:] or [etree.SubElement(root, "empty")]
        one, other = random.choice(elements), random.choice(elements)
        choice = random.randrange(8)
        if choice == 0:
            one.getparent().remove(one)
        elif choice == 1:
            one.addnext(copy.deepcopy(random.choice((one, other))))
        elif choice == 2:
            one.getparent().replace(one, copy.deepcopy(other))
        elif choice == 3:
            one.tag = other.tag
        elif not one.attrib:
            one.text = random.choice(_XML_VALUES)
        elif choice == 4:
            del one.attrib[random.choice(one.keys())]
        else:
            key = random.choice(one.keys())
            used = [each.get(key) for each in elements if key in each.attrib]
            one.set(key, random.choice(_XML_VALUES if choice == 5 else used))
    return etree.tostring(root)


def _faults(action):
    try:
        action()
    except flatmo.FlatmoError as fault:
        if fault.diagnostics[0].kind == "internal":
            raise
        return fault.diagnostics
    return ()


def survive(load, random):
    """The outcome is a valid export or a diagnostic. A fault that is met in loading has a place."""
    models = []
    keep_arrays = random.random() < 0.2
    for fault in _faults(lambda: models.append(load(keep_arrays=keep_arrays)))[:1]:
        assert fault.file is not None, fault.message
    if models:
        [model] = models
        transform = random.choice((flatmo.scalarize, flatmo.inline, flatmo.eliminate_aliases, flatmo.reduce_index))
        format = random.choice(("fmux", "fmux", "fmux-casadi", "modelica", "base"))
        _faults(lambda: flatmo.dumps(model, "mxml"))
        _faults(lambda: diagnose(flatmo.scalarize(model)))
        _faults(lambda: flatmo.dumps(transform(model), format))
    return bool(models)
