"""What solvers call the stress, its components, and the arrays that it can be checked against."""

import re
from collections.abc import Sequence
from functools import lru_cache

Order = tuple[str, ...]  # the component in each column; "" for a column that is something else

_remembered = lru_cache(maxsize=1 << 16)  # each step or channel asks again about the same names
_AXES = {"x": "xx", "y": "yy", "z": "zz", "yx": "xy", "zy": "yz", "zx": "xz"}
_COMPONENT = re.compile(r"(|s|si|sig|sigma|stress|t|tau|o) ?([xyz]{1,2}|[0-3]{2})")
_SCALAR = re.compile(r"(.*?) ?((?<![xyz])[xyz]{2}|(?:(?<= )|(?<=^s))[xyz]|(?<!\d)[0-3]{2})( component)?( .*|)")
_LETTERED = re.compile(r"(.*?) ?((?<![xyz])[xyz]{2}|(?<= )[xyz](?= component))( component)?( .*|)")
_WHERE = r"nodal|nodes?|points?|cells?|elements?|elemental|averaged|avg|smoothed|projected|recovered|tensor|vector"
_USUAL = re.compile(r"(cauchy )?stress(es)?( cauchy)?|s|si|sig|sigma|s centroid|.*sigm (noeu|elno|elga)( depl)?")
_SECOND = re.compile(r"s integrationpoints|.*sief (noeu|elno|elga)( depl)?|pk2 stress|zzstr|o")
_ANY = re.compile(r".*(stress|sigma|\bstrs\b|cauchy|spannung|contrainte).*|s [a-z]+")
_DERIVED = re.compile(
    r"strain|princ|mises|tresca|deviat|\bdev\b|error|\brate\b|back ?stress|invariant|hydro|pressure|equiv|intensity"
    r"|\b(max|min)|imag|stressi$|normed|magnitude|yield|piola|\bpk1\b|triax|^sig?ma (max|min)|resultant|shell|beam"
)
_STRAIN = re.compile(r"(?!.*stress).*(strain|\beps).*|(e|le|ne|ee|pe|me|epel)( .*)?")
_DISPLACEMENT = re.compile(
    r"u ?[xyz123h]?|u nod(e|al)|disp(l|lacements?)? ?[xyz123]?|(?!.*(noeu|elno|elga)).*depl"
    r"|.*displacement ?(vectors?|field)?( [xyz] component.*)?|d[eé]placements?|verschiebung(en)?|translations?"
)
_INELASTIC = re.compile(
    r"(?!.*(stress|modulus|limit|rate|yield strain|fail))"
    r"((pe|peeqt?|pemag|ce|ceeq|ep(pl|cr)(eqv)?|eps(ilon)? ?pl?(eq)?|pstrain|plas|pl strain)([ \d].*| ?[xyz]{2})?"
    r"|(.* )?(epeq|eqps|peeq)( .*)?|solid epe|ac yield|(.* )?plastic (dissipation|work|multiplier)( .*)?"
    r"|.*(plast|creep|inelastic).*(strain|strn|eps|deform|dehnung).*|.*(strain|eps|deform).*(plast|creep|inelastic).*"
    r"|.*epsp (noeu|elno|elga)|(eq|equiv|equivalent|eff|effective) ?plast\w*|plast(ic)?( ?eq\w*)?)"
)
_VON_MISES = re.compile(r"mises|^s ?eqv$|^(s|sigma|stress)? ?vm(is)?( stress)?$")
_NUMBER = r"s? ?(ids?|number|num|no|index|tags?|type|markers?)?"
_MATERIAL = re.compile(rf"(\w+ )?(mat|material){_NUMBER}|mid")
_BLOCK = re.compile(
    rf"(\w+ ?)?(block|part|body|propert(y|ie)|physical|section|region|(sub)?domain|family|attribute){_NUMBER}"
    r"|pid|object ?id|geometryids|cellentityids|(cell|mesh) ?tags|medit ref|nastran ref"
)


@_remembered
def words(name: str) -> str:
    """`Cauchy_Stress.XX` gives `cauchy stress xx`."""
    return " ".join(re.sub(r"[\W_]", " ", name.lower()).split())


def components(labels: list[str] | tuple[str, ...]) -> Order:
    """The components that labels such as XY, S12 or SIXY stand for. Digits count from 0 if any of them is 0."""
    found = [match[2] if (match := _COMPONENT.fullmatch(words(label))) else "" for label in labels]
    digits = str.maketrans("012" if "0" in "".join(found) else "123", "xyz")
    spelt = (axes.translate(digits) for axes in found)
    return tuple(_AXES.get(axes, axes) if axes.isalpha() else "" for axes in spelt)


@_remembered
def split_scalar(name: str) -> tuple[str, str] | None:
    """`Stress xy component` gives the stem `stress` and the label `xy`."""
    name = re.sub(r"\[(\d)(?:\]\[|, ?)(\d)\]", r" \1\2", name)
    plain = re.sub(r"^([xyz]{1,2}) (stress)$", r"\2 \1", words(name))
    match = _LETTERED.fullmatch(plain) or _SCALAR.fullmatch(plain)  # in ipt01_stress_xx, the digits are no component
    if match is None or not match[1]:
        return None
    return (match[1] + match[4]).strip(), match[2]


def split_row(name: str) -> tuple[str, str] | None:
    """`stress_x` gives `stress` and `x`. VTK's Exodus reader makes such a vector of stress_xx and stress_xy."""
    parts = split_scalar(name)
    return parts if parts is not None and parts[1] in ("x", "y", "z") else None


def stress_rank(name: str, labels: Sequence[str] = ()) -> int | None:
    """0 for a usual name of the stress, 1 for a second choice, and 2 for a name that only mentions it or for
    components' `labels` such as SIXX."""
    plain = " ".join(re.sub(rf"\b({_WHERE})\b", "", words(name)).split())
    rank = next((rank for rank, form in enumerate((_USUAL, _SECOND)) if form.fullmatch(plain)), None)
    if rank is not None or _DERIVED.search(plain) or is_strain(name):
        return rank
    labelled = sum(re.fullmatch(r"si?([xyz]{2}|[1-3]{2})", words(label)) is not None for label in labels) > 2
    return 2 if labelled or _ANY.fullmatch(plain) else None


def without_form(name: str) -> str:
    """Some solvers write one quantity twice, as `..._VECTOR` and `..._TENSOR`."""
    return " ".join(word for word in words(name).split() if word not in ("vector", "tensor"))


def is_strain(name: str) -> bool:
    return _STRAIN.fullmatch(words(name)) is not None


def is_total_strain(name: str) -> bool:
    return is_strain(name) and not re.search(r"princ|therm|rate|elastic|^(ee|epel)\b|plast|^pe\b|creep", words(name))


@_remembered
def is_displacement(name: str) -> bool:
    return _DISPLACEMENT.fullmatch(words(name)) is not None


@_remembered
def is_inelastic(name: str) -> bool:
    """Whether the array holds a plastic or creep strain."""
    return _INELASTIC.fullmatch(words(name)) is not None


@_remembered
def is_principal(name: str) -> bool:
    return not is_strain(name) and re.search(r"princ|\bps[13]\b|^s ?[13]$", words(name)) is not None


@_remembered
def is_von_mises(name: str) -> bool:
    return not is_strain(name) and _VON_MISES.search(words(name)) is not None and "error" not in name


def signs(name: str) -> list[str]:
    """The signs that `words` drops, where they are not hyphens."""
    return re.findall(r"\+|(?<![^\W_])-|-(?![^\W_])", name.replace("−", "-"))


def is_material(name: str) -> bool:
    return _MATERIAL.fullmatch(words(name)) is not None


def is_block(name: str) -> bool:
    """Whether the array numbers groups of cells that may be materials."""
    return _BLOCK.fullmatch(words(name)) is not None


@_remembered
def is_checked_against(name: str) -> bool:
    """Whether the stress beside this array can be checked against it."""
    return is_displacement(name) or is_derived_stress(name) or is_inelastic(name)


def is_derived_stress(name: str) -> bool:
    """Whether the array may hold a principal or von Mises stress."""
    return is_principal(name) or (not is_strain(name) and re.search(r"mises|seqv", words(name)) is not None)
