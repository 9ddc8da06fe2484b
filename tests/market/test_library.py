import doctest
import subprocess
import sys

import pandas as pd
import pytest

from bankrisk_dagster import models
from bankrisk_dagster.locations import PACKAGE_DIR
from bankrisk_dagster.models import capital


def run_python(code, folder=PACKAGE_DIR.parent):
    return subprocess.run([sys.executable, "-B", "-c", code], cwd=folder, capture_output=True, text=True, check=True)


def test_the_library_needs_neither_dagster_nor_duckdb():
    loaded = run_python("import sys; from bankrisk_dagster.models import *; print(*sys.modules)").stdout.split()
    assert "bankrisk_dagster.models.lrmes" in loaded
    assert not {"dagster", "duckdb"} & set(loaded)


def test_a_cached_kernel_follows_a_change_in_a_file_that_it_imports(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    (package / "compiling.py").write_text((PACKAGE_DIR / "models" / "_kernels" / "compiling.py").read_text())
    header = "from toy.compiling import kernel\n"
    (package / "outer.py").write_text(header + "from toy.inner import inner\n@kernel\ndef outer(): return inner()\n")
    for value in ("1", "22"):
        (package / "inner.py").write_text(header + f"@kernel\ndef inner(): return {value}\n")
        assert run_python("from toy.outer import outer; print(outer())", tmp_path).stdout.strip() == value


def test_the_worked_examples_hold():
    failed, attempted = doctest.testmod(capital)
    assert (failed, attempted) == (0, 5)


def test_shedding_the_debt_reduction_leaves_no_need_for_cash():
    equity, debt = pd.Series([100.0, 100.0, 40.0]), pd.Series([900.0, 300.0, 1200.0])
    shed = models.debt_reduction(equity, debt, 0.5)
    assert shed[1] == 0
    assert models.cash_requirement((debt - shed) / equity, 0.5)[[0, 2]].tolist() == pytest.approx([0, 0])


def test_owners_switch_to_risky_assets_just_above_each_threshold():
    p, high, low, risky_p, risky_high = 0.9, 115, 95, 0.4, 160
    with_run = models.risk_shifting_debt_with_run(p, high, risky_p, risky_high)
    without_run = models.risk_shifting_debt_without_run(p, high, low, risky_p, risky_high)
    for change in (-0.01, 0.01):
        debt = with_run + change
        assert (p * (high - debt) < risky_p * (risky_high - debt)) == (change > 0)
        debt = without_run + change
        assert (p * (high - debt) + (1 - p) * (low - debt) < risky_p * (risky_high - debt)) == (change > 0)
    assert without_run > with_run


def test_percentages_and_impossible_odds_are_refused():
    with pytest.raises(ValueError, match="k must"):
        models.srisk(100.0, 900.0, 0.5, k=8)
    with pytest.raises(ValueError, match="q must"):
        models.cash_requirement(9.0, 0.5, q=94)
    with pytest.raises(ValueError, match="risky_p < p"):
        models.risk_shifting_debt_with_run(0.5, 120, 0.5, 150)


def test_type_checkers_see_the_librarys_signatures(tmp_path):
    assert (PACKAGE_DIR / "py.typed").exists()
    script = tmp_path / "use.py"
    script.write_text(
        "from bankrisk_dagster import models\n" + "".join(f"reveal_type(models.{n})\n" for n in models.__all__)
    )
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", script]
    revealed = subprocess.run(command, cwd=PACKAGE_DIR.parent, capture_output=True, text=True, check=True).stdout
    assert revealed.count('Revealed type is "def ') == len(models.__all__)
