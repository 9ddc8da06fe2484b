"""The user's lists and limits, from their files to Dagster's checks."""

import dagster as dg

from bankrisk_dagster.definitions import build_definitions

QUIET = {"loggers": {"console": {"config": {"log_level": "ERROR"}}}}


def write(site, **files):
    (site.data / "lists").mkdir(exist_ok=True)
    for name, text in files.items():
        (site.data / "lists" / f"{name}.csv").write_text(text)


def alerts(site):
    site.publish()
    rows = site.query("FROM list_alerts WHERE kind IN ('breach', 'not assessed')")
    return {(row.subject, row.kind): row.change for row in rows.itertuples()}


def test_a_breach_is_new_then_continues_then_ends(site):
    write(site, mine="bank\nBank of Atlantis\nNo Such Bank\nbancorp\n", limits="figure,min\nleverage_ratio,50%\n")
    breach = ("leverage_ratio minimum 0.5", "breach")
    assert [alerts(site), alerts(site)] == [{breach: "new"}, {breach: "continues"}]
    members = site.query("FROM list_members ORDER BY line")
    assert members.status.tolist() == ["ok", "unknown", "ambiguous"] and "EREWHON" in members.problem[2]
    assert len(site.query("FROM data_issues WHERE subject = 'list mine' AND message LIKE '%left out%'")) == 2

    write(site, limits="figure,min\nleverage_ratio,1%\nleverage_ratio,8\nroaa,0\ncre_growth_36_months,0\n")
    untested = ("leverage_ratio minimum 8", "roaa minimum 0", "cre_growth_36_months minimum 0")
    assert alerts(site) == {breach: "ended"} | {(subject, "not assessed"): "new" for subject in untested}


def test_a_breach_fails_the_checks_in_dagster_and_not_the_run(site):
    write(site, mine="ATLANTIS\n", limits="figure,max\nlrmes,1%\n")
    job = build_definitions(site.locations).resolve_implicit_global_asset_job_def()
    result = job.execute_in_process(QUIET, asset_selection=[dg.AssetKey("list_alerts")])
    failed = {check.check_name for check in result.get_asset_check_evaluations() if not check.passed}
    assert result.success and failed == {"no_limit_is_breached", "nothing_is_new"}
