"""A resumed run goes on where the last one ended."""

import pytest
import subbottom as sb
import xarray as xr


class Enough(Exception):
    pass


@pytest.mark.parametrize(
    "overrides", [{"ensemble.members": 3000}, {"sampling.draws": 50, "sampling.chains": 4}]
)
@pytest.mark.filterwarnings("ignore::subbottom.ResultWarning")
def test_no_finished_work_is_done_again(root, tmp_path, overrides):
    study = root / "examples/published-table/study.toml"
    options = {"overrides": overrides, "checkpoint": tmp_path / "c", "resume": True, "chunk": 16}
    before, after = [], []

    def interrupt(done, total):
        before.append(done)
        if total > 100 and done > 0.9 * total:
            raise Enough

    with pytest.raises(Enough):
        sb.invert(study, progress=interrupt, **options)
    resumed = sb.invert(study, progress=lambda done, total: after.append((done, total)), **options)
    assert min(done for done, total in after if total > 100) > before[-1]
    xr.testing.assert_identical(resumed, sb.invert(study, overrides=overrides))


def test_a_dry_run_gives_a_forecast(root):
    told = sb.invert(root / "examples/tilted-array/study.toml", dry_run=True)
    assert "models" in told.attrs["work"]
    assert told.memory > 1e6
