import pytest

from devices.files.averages import averaged_responses, propose_traces
from devices.files.table import parse_table


def responses(time_unit, per_ms, unit, per_uv):
    rows = [f"{ms * per_ms:.12g},{ms % 7 * per_uv:.12g}" for ms in range(-20, 150)]
    table = parse_table([f"time ({time_unit}),cp3_single ({unit})", *rows], "traces.csv")
    (found,) = averaged_responses(table, propose_traces(table)).values()
    return found.single


@pytest.mark.parametrize("units", [("usec", 1e3, "nV", 1e3), ("seconds", 1e-3, "volts", 1e-6)])
def test_every_spelling_of_a_unit_gives_the_same_trace(units):
    assert vars(responses(*units)) == {
        name: pytest.approx(value) for name, value in vars(responses("ms", 1, "uV", 1)).items()
    }
