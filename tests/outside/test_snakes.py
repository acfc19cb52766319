"""SNAKES, a general Petri net library, plays the sequenced net and must reach the states that rungc does."""

import csv
from pathlib import Path

import pytest
import snakes.nets
import snakes.pnml

SAMPLES = sorted(path.name for path in (Path(__file__).parents[2] / "samples").glob("*.xml"))


def end_of_scan_markings(net):
    """The marked places of each reachable marking in which a scan is done. SNAKES does the firing."""
    wanted = {transition: {place.name for place, _ in transition.input()} for transition in net.transition()}
    start = net.get_marking()
    seen, open_markings = {frozenset(start)}, [start]
    while open_markings:
        marking = open_markings.pop()
        assert all(len(tokens) == 1 for tokens in marking.values()), "the net is safe"
        successors = 0
        for transition in (transition for transition, places in wanted.items() if places <= marking.keys()):
            net.set_marking(marking)
            transition.fire(transition.modes()[0])
            successors += 1
            reached = net.get_marking()
            if frozenset(reached) not in seen:
                seen.add(frozenset(reached))
                open_markings.append(reached)
        assert successors > 0, "a scan never gets stuck"
    return [places for places in seen if "scan_done" in places]


@pytest.mark.parametrize("sample", SAMPLES)
def test_the_sequenced_net_reaches_the_same_states(rungc, tmp_path, sample):
    net = snakes.pnml.loads(rungc("net", f"samples/{sample}", "--sequenced").stdout)
    rungc("check", f"samples/{sample}", "--engine", "explicit", "--states", tmp_path, status=int(sample == "dosing-tank.xml"))
    [table] = tmp_path.iterdir()
    names = {place.name for place in net.place()}

    def place(variable, value):
        stem = "".join(c if c.isalnum() else "_" for c in variable)
        return f"{stem}_is_{value}" if f"{stem}_is_{value}" in names else f"{stem}_{'on' if value == '1' else 'off'}"

    with table.open() as rows:
        ours = {frozenset(place(*cell) for cell in row.items()) for row in csv.DictReader(rows)}
    variables = table.read_text().splitlines()[0].split(",")
    written = {place(variable, str(value)) for variable in variables for value in range(256)}
    assert len(ours) > 1
    assert {marking & written for marking in end_of_scan_markings(net)} == ours
