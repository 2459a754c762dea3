import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from algorithms.errors import BadInput
from algorithms.roles import Side
from devices.files.events import holds_events, read_events

reusing_the_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def written(folder, text):
    (folder / "events").write_text(text, encoding="utf-8")
    return folder / "events"


@pytest.mark.parametrize(
    "text",
    [
        "touchdown_s,liftoff_s\n1.0,1.6\n2.1,\n",
        "Right heel strike (ms);Right toe off (ms)\n1000;1600\n2100;\n",
        "touchdown (s),liftoff (msec)\n1.0,1600\n2.1,\n",
        "r_heel_strike:\n- 1.0\n- 2.1  # the second\nr_toe_off:\n- 1.6\n",
        "---\nr_heel_strike: [1.0,\n  2.1]\nr_toe_off: [1.6]\n",
    ],
)
def test_each_layout_gives_the_same_events(tmp_path, text):
    path = written(tmp_path, text)
    assert holds_events(path)
    assert [(round(each.time_s, 9), each.kind, each.side) for each in read_events(path, Side.RIGHT)] == [
        (1.0, "contact", "right"),
        (1.6, "toe_off", "right"),
        (2.1, "contact", "right"),
    ]


@pytest.mark.parametrize("text", ["left_contact\n0\n0\n1\n1\n", "time,left_contact\n0,0\n0.1,1\n"])
def test_a_foot_switch_is_not_a_list_of_events(tmp_path, text):
    assert not holds_events(written(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("touchdown\n1\n2\n", "whose foot"),
        ("l_toe_off\n1\n2\n", "no contacts"),
        ("left_contact\n0\n0\n1\n", "repeats"),
        ("l_contact,r_contact\n,1.5\n,2.5\n", "holds no numbers"),
        ("l_heel_strike:\n- 1,5\n", "Line 2"),
    ],
)
def test_doubtful_events_are_refused(tmp_path, text, reason):
    with pytest.raises(BadInput, match=reason):
        read_events(written(tmp_path, text), None)


@reusing_the_folder
@given(st.lists(st.floats(0, 1e4), min_size=1, unique=True))
def test_any_times_come_back_in_order(tmp_path, times_s):
    path = written(tmp_path, "l_heel_strike:\n" + "".join(f"- {each!r}\n" for each in times_s))
    assert [each.time_s for each in read_events(path, None)] == sorted(times_s)


@reusing_the_folder
@given(st.sampled_from(["", "l_heel_strike:", "l_contact\n"]), st.text("0123456789-.,e[]:\n #x", max_size=40))
def test_any_text_is_read_or_refused(tmp_path, head, body):
    try:
        events = read_events(written(tmp_path, head + body), None)
    except BadInput:
        return
    assert all(abs(each.time_s) < float("inf") for each in events)
