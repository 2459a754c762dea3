"""From a Trigno packet's arrival to the painted cursor that reflects it, while 16 channels are recorded.

The simulated user keeps the cursor moving on the patient's screen. The target is one 60 Hz frame at the 99th
centile. The peer is the same screen in the same run, stepped as is usual by a timer at the frame rate.
"""

from dataclasses import replace

import numpy as np

from algorithms.pointing.cues import Ask, Cue
from algorithms.pointing.settings import Action
from app.services.pointing_sensors import assign_in_order
from devices.drivers.driver import EMG_ROLES
from tests.pointing import CALIBRATION, press, run_until, simulated_sitting

FRAME_MS = 1000 / 60
DURATION_S = 12.0


def watch_arrivals(session, arrivals):
    (feed,) = session._feeds()
    accept = feed.accept

    def note_and_accept(block, arrival_s):
        accept(block, arrival_s)
        arrivals.append((arrival_s, feed.end_s))

    feed.accept = note_and_accept


def latencies_ms(state, sitting, arrivals):
    now_s, paints = state.session.now_s, []
    began_s, repaint = now_s(), type(sitting.screen).repaint

    def repaint_and_note(*region):
        repaint(sitting.screen, *region)
        paints.append((now_s(), sitting.emg.source.newest_s))

    sitting.screen.repaint = repaint_and_note
    sitting.flow.cursor = (0.0, sitting.flow.cursor[1])
    hold = Cue(Ask.HOLD, DURATION_S + 1, state.settings.muscles[Action.RIGHT])
    state.user.follow(hold, began_s, state.settings)
    run_until(lambda: now_s() > began_s + DURATION_S + 1)
    painted_s, reflected_s = np.array(paints).T
    arrived_s, ends_s = np.array([each for each in arrivals if 0.5 < each[0] - began_s < DURATION_S + 0.5]).T
    first = np.searchsorted(np.maximum.accumulate(reflected_s), ends_s - 1e-9)
    return 1000 * (painted_s[first] - arrived_s)


def run():
    with simulated_sitting() as page:
        state, arrivals = page.state, []
        assign_in_order(state.session, list(dict.fromkeys((*state.settings.roles, *EMG_ROLES)))[:16])
        state.choose(replace(state.settings, speed_px_s=50), state.options)
        state.set_ranges(CALIBRATION.muscles)
        page.tabs.setCurrentWidget(page.handover)
        press(page.handover, "Start with EMG")
        sitting = page.handover.sitting
        sitting._user = None  # It is to hold one contraction, not to choose from the menu.
        run_until(lambda: state.session.is_recording)
        watch_arrivals(state.session, arrivals)
        ours_ms = latencies_ms(state, sitting, arrivals)
        sitting.timer.setInterval(round(FRAME_MS))
        peer_ms = latencies_ms(state, sitting, arrivals)
        sitting.end()
    ours_p99_ms, peer_p99_ms = np.percentile(ours_ms, 99), np.percentile(peer_ms, 99)
    return {
        "ratio": float(peer_p99_ms / ours_p99_ms),
        "p99_frames": float(ours_p99_ms / FRAME_MS),
        "p99_ms": float(ours_p99_ms),
        "median_ms": float(np.median(ours_ms)),
        "peer_p99_ms": float(peer_p99_ms),
        "packets": len(ours_ms),
    }
