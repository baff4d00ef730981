"""Field data under every model and method, level or on a slope, and with an ensemble."""

import itertools

import numpy as np
import pytest
import subbottom
from pekeris_field import pressure, snapshots

pytestmark = pytest.mark.filterwarnings("ignore::subbottom.ResultWarning")
DEPTHS = np.linspace(10, 90, 17)
METHODS = ["stochastic", "tikhonov", "svd", "global", "adjoint"]


def pekeris_study(data, **solver):
    return {
        "layer": [{"name": "water", "thickness": 100, "speed": 1500}],
        "halfspace": {"speed": 1645, "density": 1.8},
        "source": {"depth": 35, "range": 4000},
        "unknown": [
            {"name": "halfspace.speed", "sigma": 10},
            {"name": "source.depth", "sigma": 1},
        ],
        "data": [data],
        "solver": solver,
    }


def heard(count=1, seed=1):
    """Snapshots from the closed form, over a half-space of 1650 m/s, at 20 dB above their noise."""
    fields = {f: pressure(f, 4000, DEPTHS, 35) for f in (60, 100)}
    return snapshots(np.random.default_rng(seed), fields, DEPTHS, count, 20)


@pytest.mark.parametrize(
    ("kind", "model", "method", "sloping"),
    [
        case
        for case in itertools.product(
            ["pressure", "velocity_r", "velocity_z", "magnitude"],
            ["modes", "pe"],
            METHODS,
            [False, True],
        )
        if case[1:3] != ("modes", "adjoint")  # The adjoint is that of the parabolic equation.
    ],
)
def test_each_crossing_finds_the_truth(command, kind, model, method, sloping):
    """The data are from the other model, so they hold its errors as well as noise."""
    study = pekeris_study({"kind": kind}, model=model, method=method)
    study["halfspace"]["attenuation"] = 0.3
    study["source"]["range"] = 3000
    if sloping:
        with open("slope.csv", "w") as table:
            table.write("range,depth\n0,100\n3000,101\n")
        study["track"] = {"bathymetry": "slope.csv"}
    truth = {key: study[key] for key in study.keys() - {"unknown", "data", "solver"}}
    truth["halfspace"] = study["halfspace"] | {"speed": 1650}
    other = "pe" if model == "modes" else "modes"
    made = subbottom.field(truth, [55], depths=DEPTHS, model=other).squeeze()
    part = "pressure" if kind == "magnitude" else kind
    values = (made[f"{part}_real"] + 1j * made[f"{part}_imag"]).values
    table = snapshots(np.random.default_rng(2), {55: values}, DEPTHS, 1, 22, source=1)
    study["data"][0]["file"] = (
        table.assign(value=abs(table.value)) if kind == "magnitude" else table
    )
    study["ensemble"] = {"members": 4}

    result = subbottom.invert(study, threads=1)
    assert (abs(result.value - [1650, 35]) < 4 * result.sigma).all()
    assert result.sigma[0] < 7
    assert (result.member_status == 0).all()
    assert (abs(result.member_value - result.value) < 5 * result.sigma).all()
    assert (result.member_value.std("member") > 0.1 * result.sigma).all()


@pytest.mark.parametrize(
    "data",
    [
        {"kind": "pressure"},
        {"kind": "pressure", "noise": "flat", "independent_sensors": 5},
        {"kind": "pressure", "source_magnitude": 1},
        {"kind": "magnitude"},
    ],
)
def test_a_fields_members_spread_as_its_posterior_does(data):
    table = heard(3)
    data["file"] = table.assign(value=abs(table.value)) if data["kind"] == "magnitude" else table
    study = pekeris_study(data) | {"ensemble": {"members": 600}, "sampling": {"draws": 200}}
    result = subbottom.invert(study)
    members = result.member_value.where(result.member_status == 0)
    assert (result.member_status == 0).mean() > 0.98
    np.testing.assert_allclose(members.std("member"), result.posterior_sigma, rtol=0.15)
    assert (abs(members.mean("member") - result.value) < 0.3 * result.sigma).all()


def test_an_uncertain_parameter_widens_a_fields_ensemble_as_it_moves_the_estimate():
    study = pekeris_study({"kind": "pressure", "file": heard(3), "noise": "flat"})
    estimates = [
        subbottom.invert(study | {"source": {"depth": 35, "range": r}}).value[0]
        for r in (3998, 4002)
    ]
    # Small, since the estimate is linear in the range only until a mode is cut off, 10 m away.
    study["uncertain"] = [{"name": "source.range", "sigma": 3}]
    result = subbottom.invert(study | {"ensemble": {"members": 500}})
    moved = abs(estimates[1] - estimates[0]) / 4 * 3
    assert moved > result.sigma[0]
    expected = float(np.hypot(moved, result.sigma[0]))
    assert float(result.member_value[:, 0].std()) == pytest.approx(expected, rel=0.15)
    assert float(result.member_uncertain.std()) == pytest.approx(3, rel=0.15)


def test_a_searched_study_of_wavenumbers_has_the_ensemble_of_a_plain_one(study):
    study["ensemble"] = {"members": 40}
    plain = subbottom.invert(study)
    searched = subbottom.invert(study | {"solver": {"method": "global"}})
    assert (abs(searched.member_value - plain.member_value) < 0.05 * plain.sigma).all()


def test_modal_and_field_data_go_together_under_the_svd():
    study = pekeris_study({"kind": "pressure", "file": heard()}, method="svd")
    alone = subbottom.invert(study)
    truth = {"layer": study["layer"], "halfspace": {"speed": 1650, "density": 1.8}}
    picks = subbottom.modes(truth, [60]).wavenumber.to_dataframe("value").reset_index()
    study["data"].append({"kind": "wavenumber", "file": picks.assign(sigma=2e-6)})
    joint = subbottom.invert(study | {"ensemble": {"members": 20}})
    assert joint.sigma[0] < 0.7 * alone.sigma[0]
    assert abs(joint.value[0] - 1650) < 3 * joint.sigma[0]
    assert (joint.member_status == 0).all()


@pytest.mark.parametrize(
    ("changes", "data", "reason"),
    [
        ({"ensemble": {"members": 2}}, {"rician": True}, "not a sum of squares"),
        ({"solver": {"method": "svd"}}, {"rician": True}, "not a sum of squares"),
        (
            {"solver": {"method": "stochastic", "recentre": True}},
            {},
            "the noise, which is not known",
        ),
        ({"solver": {"method": "svd"}, "sampling": {"draws": 8}}, {}, "priors as they are stated"),
    ],
)
def test_what_mathematics_forbids_is_refused_with_its_reason(changes, data, reason):
    table = heard()
    data = data | {"kind": "magnitude", "file": table.assign(value=abs(table.value))}
    with pytest.raises(subbottom.InputError, match=reason):
        subbottom.invert(pekeris_study(data) | changes)


@pytest.mark.parametrize("table", ["unknown", "uncertain"])
def test_a_spectral_basis_without_data_to_shape_it_is_refused(table):
    study = pekeris_study({"kind": "pressure", "file": heard()}) | {"ensemble": {"members": 2}}
    study.setdefault(table, []).append({"name": "water.speed", "basis": "spectral", "sigma": 1})
    with pytest.raises(subbottom.InputError, match="spectral basis takes its shapes"):
        subbottom.invert(study)
