"""Runs the ArviZ recipe of docs/search.md as it is written."""

import importlib
import re
import sys

import pytest

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::subbottom.ResultWarning")


@pytest.mark.parametrize("name", ["arviz", "arviz.preview"])
def test_the_recipe_runs_and_arviz_agrees_with_our_diagnostics(command, root, monkeypatch, name):
    """ArviZ 1 needs Python 3.12. Before it, `arviz.preview` has its interface."""
    if name != "arviz" and not importlib.import_module("arviz").__version__.startswith("0."):
        pytest.skip("this is ArviZ 1 itself")
    arviz = importlib.import_module(name)
    monkeypatch.setitem(sys.modules, "arviz", arviz)
    command("invert", "study.toml", "--set", "sampling.draws=200", "--threads=1", "-o", "result.nc")
    text = (root / "docs/search.md").read_text()
    (recipe,) = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    made = {}
    exec(recipe, made)
    sources = [made["samples"], made["stored"]]
    if name == "arviz":
        sources.append(eval(re.search(r"`(arviz\.from_netcdf.*?)`", text)[1], made))
    result = made["result"]
    for source in sources:
        for ours, theirs in (("r_hat", arviz.rhat(source)), ("effective_size", arviz.ess(source))):
            by_unknown = [theirs[unknown].item() for unknown in result.parameter.values]
            assert result[ours].values == pytest.approx(by_unknown, rel=0.005)
