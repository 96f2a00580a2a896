"""The arithmetic, against finite differences and a network solved by hand."""

import numpy as np
import pytest

from commissioning.balancing.model import fit
from commissioning.balancing.model.network import Branch, Network, Source
from commissioning.balancing.model.priors import Belief
from commissioning.balancing.model.tree import Tree

HEAD_KPA, VALVE_KPA = 60.0, 5.0


def row_of(loads_kpa, most_kpa=None):
    """Terminals of 100 l/h side by side, with next to no loss before them."""
    upstream = [-1]
    for n in range(len(loads_kpa)):
        upstream += [max(2 * n - 1, 0), 2 * n + 1]
    branches = [Branch(f"T{n}", "", 100, header_kpa=0.02) for n in range(len(loads_kpa))]
    network = Network(
        Tree(upstream), branches, Source(HEAD_KPA, 0.01, Belief(0, 0.01), 1e-4, most_kpa)
    )
    for n in range(len(loads_kpa)):
        network.fit_valve(2 * n + 2, VALVE_KPA)
    return network


def read(network, n, load_kpa, valve_kpa):
    """Each sees the whole head, so its flow ratio squared is head over loss."""
    network.turn(2 * n + 2, valve_kpa)
    network.see(2 * n + 2, HEAD_KPA / (load_kpa + valve_kpa), 0.005, 0.0)


def test_two_readings_give_each_circuits_loss():
    loads_kpa = [4.0, 12.0, 25.0]
    network = row_of(loads_kpa)
    for n, load_kpa in enumerate(loads_kpa):
        read(network, n, load_kpa, VALVE_KPA)
        read(network, n, load_kpa, 60 - load_kpa)
    found = fit.FittedNetwork(network, network.moment())
    assert found.own_kpa[2::2] == pytest.approx(loads_kpa, rel=0.1)
    assert found.shown_l_h()[2::2] == pytest.approx(100, rel=0.01)


def test_a_local_fit_takes_in_a_new_circuit_and_leaves_the_far_ones():
    network = row_of([10.0] * 12)
    for n in range(11):
        read(network, n, 10, VALVE_KPA)
        read(network, n, 10, 50)
    earlier = fit.FittedNetwork(network, network.moment())
    read(network, 11, 25, VALVE_KPA)
    read(network, 11, 25, 35)
    found = fit.FittedNetwork(network, network.moment(), earlier.x, locally=True)
    assert found.own_kpa[24] == pytest.approx(25, rel=0.1)
    assert found.own_kpa[2] == earlier.own_kpa[2]


@pytest.mark.parametrize("most_kpa", [None, HEAD_KPA])
def test_the_slopes_agree_with_finite_differences(most_kpa):
    network = row_of([6.0, 12.0], most_kpa)
    for n, lag in ((0, 0.1), (1, -0.1)):
        network.pass_time(30 * n)
        network.turn(2 * n + 2, 9, lag)
        network.see(2 * n + 2, 2.0, 0.01, 0.05)
    x = np.array(network.priors.start)
    x[network.friction] = 0  # its second sweep is left out of the slopes
    misfits = fit.Misfits(network, network.seen)
    misfit, slopes = misfits(x)
    by_steps = [(misfit - misfits(x + 1e-6 * unit)[0]) / 1e-6 for unit in np.eye(len(x))]
    assert slopes()[1:] == pytest.approx(np.array(by_steps)[1:], abs=0.01)
