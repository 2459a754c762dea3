import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.cuff.calibration import planned_loads
from algorithms.cuff.interaction import Timing
from algorithms.errors import GaitsideError
from app.cli.main import main
from devices.files.averages import averaged_responses, choose_traces
from devices.files.cuff_loads import read_loads
from devices.files.table import parse_table
from devices.simulators.cuff import SimulatedCuff
from devices.simulators.evoked import simulated_eeg

LOAD_HEADER = "force_n,angle_deg,cuff_strain_1,cuff_strain_2,cuff_strain_3,cuff_strain_4"
ROWS = st.lists(
    st.lists(st.sampled_from(["1", "-2.5", "0", "", "x"]), min_size=1, max_size=7).map(",".join), max_size=6
)


def export(path, recording):
    columns = [recording.channels[0].times_s(), *(channel.samples for channel in recording.channels)]
    header = ",".join(["time", *(channel.role for channel in recording.channels)])
    np.savetxt(path, np.column_stack(columns), "%.4f", ",", header=header, comments="")
    return str(path)


def test_cuff_from_files(tmp_path, capsys):
    cuff, loads = SimulatedCuff(), tmp_path / "loads.csv"
    rows = [(each.force_n, each.angle_deg, *each.strains) for each in map(cuff.read, planned_loads())]
    np.savetxt(loads, rows, "%.3f", ",", header=LOAD_HEADER, comments="")
    assert (
        main(
            [
                "cuff",
                export(tmp_path / "swing.csv", cuff.swinging(Timing.LEADS)),
                "--loads",
                str(loads),
                "--json",
            ]
        )
        == 0
    )
    assert json.loads(capsys.readouterr().out)["swing"]["timing"] == "leads"


def test_sep_from_an_eeg_of_one_hand(tmp_path, capsys):
    path = export(tmp_path / "eeg.csv", simulated_eeg((0.4, 0.9), pairs=40, noise_uv=0.1))
    assert main(["sep", path, "--hand", "right", "--json"]) == 0
    hemispheres = json.loads(capsys.readouterr().out)["hemispheres"]
    assert {side: each["ratio"] for side, each in hemispheres.items()} == {
        "left": pytest.approx(0.4, abs=0.05)
    }


@pytest.mark.parametrize(
    "line", ["ptt", "sep", "cuff", "sep --simulate nan", "cuff --simulate lags --limit 0"]
)
def test_bad_input_is_one_line(line, capsys):
    assert main(line.split()) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


@given(rows=ROWS)
def test_any_table_of_loads_is_read_whole_or_refused(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "loads.csv"
    path.write_text("\n".join([LOAD_HEADER, *rows]))
    with suppress(GaitsideError):
        assert np.isfinite([load.strains for load in read_loads(path)]).all()


@given(rows=ROWS)
def test_a_scrap_of_an_average_is_refused(rows):
    def read():
        table = parse_table(["time,cp3_single,cp3_paired", *rows], "scrap")
        return averaged_responses(table, choose_traces(table, []))

    with pytest.raises(GaitsideError):
        read()
