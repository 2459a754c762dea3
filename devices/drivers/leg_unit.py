"""The leg unit: thigh and shank angles and four film sensors of one leg."""

from algorithms.roles import ARBITRARY_UNIT, DEGREES, INSOLE_SITES, SEGMENTS, Side
from devices.drivers.driver import WIRED_LINKS, Driver, Input, StreamConnection, Timing
from devices.links.ports import open_link
from devices.protocols.leg_unit import RATE_HZ, LegUnitDecoder
from devices.setup import DeviceSetup

_ANGLE_NAMES = ("Thigh", "Shank")
_FILM_NAMES = ("Heel", "Lateral forefoot", "Medial forefoot", "Toe")
_PARTS = dict(zip(_ANGLE_NAMES + _FILM_NAMES, SEGMENTS + INSOLE_SITES, strict=True))
_SEGMENT_ROLES = tuple(side.role(part) for side in Side for part in SEGMENTS)
_INSOLE_ROLES = tuple(side.role(part) for side in Side for part in INSOLE_SITES)


def _connect(setup: DeviceSetup) -> StreamConnection:
    return StreamConnection(open_link(setup.link, setup.address, setup.baud), LegUnitDecoder())


LEG_UNIT = Driver(
    key="leg-unit",
    title="Leg unit",
    advice="One unit for each leg. Loads are in arbitrary units until their film sensors are calibrated.",
    links=WIRED_LINKS,
    inputs=(
        *(Input(name, _SEGMENT_ROLES, DEGREES) for name in _ANGLE_NAMES),
        *(Input(name, _INSOLE_ROLES, ARBITRARY_UNIT, is_film=True) for name in _FILM_NAMES),
    ),
    timing=Timing(RATE_HZ, unseen_loss_s=0.5),
    connect=_connect,
    presets={
        f"{side.title()} leg": {name: side.role(part) for name, part in _PARTS.items()} for side in Side
    },
)
