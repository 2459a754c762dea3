"""Roles from the names that laboratories and vendors usually give. A doubtful name gets none."""

import re

from algorithms.roles import DEGREES, INSOLE_SITES, Side, split_role, unit_of

_SIDES = dict.fromkeys(("l", "lt", "left", "links"), Side.LEFT) | dict.fromkeys(
    ("r", "rt", "right", "rechts"), Side.RIGHT
)
_FILLER = {
    "emg",
    "semg",
    "muscle",
    "m",
    "raw",
    "voltage",
    "electric",
    "potential",
    "sensor",
    "avanti",
    "trigno",
    "im",
    "ch",
    "channel",
}
_ANGLE = r"(sagittal)?(angles?)?(sagittal)?"
_PARTS = {
    **{joint: rf"{joint}(joint)?(flex(ion)?(ext(ension)?)?|fe)?{_ANGLE}" for joint in ("hip", "knee")},
    "ankle": rf"ankle(joint)?(flex(ion)?(ext(ension)?)?|dorsi(flexion)?(plantar(flex(ion)?)?)?)?{_ANGLE}",
    "-hip": rf"hipext(ension)?{_ANGLE}",
    "-knee": rf"kneeext(ension)?{_ANGLE}",
    "-ankle": rf"ankleplantarflex(ion)?{_ANGLE}",
    "thigh": r"thigh(pitch(angle)?|angle)",
    "shank": r"shank(pitch(angle)?|angle)",
    "heel": r"heel(pressure|force|fsr)?",
    "toe": r"(big)?toe(pressure|force|fsr)?|hallux",
    "force": r"(total|vertical)(force|load|grf)|vgrf|fz",
    "contact": r"(foot)?contact|footswitch",
    "emg_vm": r"vmo?|vame|vas(t|tus)?med\w*",
    "emg_vl": r"vlo?|vala|vas(t|tus)?lat\w*",
    "emg_rf": r"rf|refe|rec(t|tus)?fem(oris)?",
    "emg_ham": r"ham|(med(ial)?)?hams(trings?)?|sete|semiten(d|dinosus)?",
    "emg_bf": r"bf(lh)?|bife|bic(eps)?fem(oris)?(caput|long|lh)?(lon\w*|head)?|lat(eral)?hams(trings?)?",
    "emg_ta": r"ta|tian|tib(ialis)?ant(erior)?|ant(erior)?tib(ialis)?",
    "emg_gas": r"mg|game|(med(ial)?)?gas(t|troc?|trocnemius)?(med(ial|ialis)?(head)?)?",
    "emg_gl": r"lg|gala|lat(eral)?gas(t|troc?|trocnemius)?|gas(t|troc?|trocnemius)?lat(eral|eralis)?(head)?",
    "emg_sol": r"sol(eus)?",
    "emg_pl": r"pelo|(per(oneus)?|fibularis)long(us)?",
    "emg_add": r"a[bd]ma|adlo|add(uctors?)?(mag(nus)?|long(us)?)|adductors?",
    "emg_gmax": r"gmax|glma|glut(e|eus)?max(imus)?",
    "emg_gmed": r"gmed|glme|glut(e|eus)?med(ius)?",
    "emg_tfl": r"tfl|tensorfasciae?latae?",
}
"""A leading minus marks a name whose sign is the opposite of the role's."""
_SIDELESS = {
    "ecg": r"e[ck]g(bit)?(lead)?(i{1,3}|v|y)?|(lead|ml)ii",
    "ppg": r"(pleth|ppg|bvp)(y|ir|wave)?|plethysmogram",
    "stimulus": r"stim(ulus)?",
}
_EEG = re.compile(r"(?:eeg[ _]?)?(cp[34])(?:[-_ ](?:ref|le|avg?|fp?z|[am][12]))?", re.I)
_MODEL_ANGLE = re.compile(r"([LR])_?(Hip|Knee|Ankle)_?Angles?(?P<set>.*?)[ _:.]*([XYZ])", re.I)
_NOT_AN_ANGLE = re.compile(r"vel|acc|speed|sd\b|std|'", re.I)
_ANGLE_UNITS = ("", "deg", "degs", "degree", "degrees", "°", "rad", "radian", "radians")
_VOLTS = ("", "v", "volt", "volts", "mv", "uv", "μv", "a.u.", "counts")


def words_of(name: str) -> list[str]:
    """`LKneeAngles 2` gives l, knee, angles and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def side_of(word: str) -> Side | None:
    return _SIDES.get(word.casefold())


def usual_role(name: str, unit: str = "") -> tuple[str, bool] | None:
    """The role, and whether the sign must be flipped. A unit that does not suit the role rules it out."""
    found = _role_by_name(name[:200])
    return found if found and _suits(found[0], unit.casefold()) else None


def angle_set(name: str) -> str | None:
    """For a gait model's flexion angle, the suffix that tells the model's sets of angles apart."""
    found = _MODEL_ANGLE.fullmatch(name)
    return found["set"] if found and found[4] in "Xx" else None


def _role_by_name(name: str) -> tuple[str, bool] | None:
    if model := _MODEL_ANGLE.fullmatch(name):
        is_flexion = model[4] in "Xx" and not _NOT_AN_ANGLE.search(model["set"])
        return (_SIDES[model[1].lower()].role(model[2].lower()), False) if is_flexion else None
    if eeg := _EEG.fullmatch(name):
        return f"eeg_{eeg[1].lower()}", False
    words = list(dict.fromkeys(word for word in words_of(name) if not word.isdecimal()))
    sides = {_SIDES[word] for word in words if word in _SIDES}
    rest = "".join(word for word in words if word not in _SIDES and word not in _FILLER)
    if not sides:
        if role := _first_match(_SIDELESS, rest):
            return role, False
        if glued := re.fullmatch(r"(left|right|l|r)(.+)", rest):
            sides, rest = {_SIDES[glued[1]]}, glued[2]
    part = _first_match(_PARTS, rest) if len(sides) == 1 else None
    if part is None or (not part.startswith("emg_") and {"emg", "semg", "m"} & set(words)):
        return None
    return sides.pop().role(part.lstrip("-")), part.startswith("-")


def _first_match(patterns: dict[str, str], text: str) -> str | None:
    return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, text)), None)


def _suits(role: str, unit: str) -> bool:
    if split_role(role)[1] in INSOLE_SITES:
        return unit not in ("mm", "cm", "m", "g", *_ANGLE_UNITS[1:])
    allowed = {DEGREES: _ANGLE_UNITS, "mV": _VOLTS, "µV": _VOLTS, "N": ("", "n", "kn")}
    return unit in allowed.get(unit_of(role) or "", (unit,))
