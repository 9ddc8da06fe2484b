"""What `bankrisk run` prints when it is done."""

from bankrisk_dagster.locations import Locations
from bankrisk_dagster.engine.results import Results, open_results

# Each line is one query; one that returns nothing, or NULL, has no data behind it.
_LINES = {
    "Filings": """
        SELECT string_agg(format('{:,} {} to {}', filings, label, latest), '; ' ORDER BY label) FROM (
            SELECT if(form = 'y9c', 'Y-9C', 'Call Reports') AS label, count(*) AS filings, max(report_date) AS latest
            FROM filers GROUP BY form)""",
    "SRISK": """
        SELECT format('{:,.0f} million on {}; {} of {} firms short', srisk, date, firms_short, firms)
            || coalesce(', most: ' || (
                SELECT string_agg(ticker, ', ' ORDER BY srisk_rank) FROM srisk AS firm
                WHERE firm.date = system.date AND srisk_rank <= 3 AND firm.srisk > 0), '')
            || coalesce('. Caution: ' || caution, '')
        FROM srisk_system AS system ORDER BY date DESC LIMIT 1""",
    "SRISK^C": """
        SELECT format('{:,.0f} to {:,.0f} million on {}', srisk_c_low, srisk_c_high, date)
        FROM srisk_system WHERE srisk_c_low IS NOT NULL ORDER BY date DESC LIMIT 1""",
    "Asset volatility": """
        SELECT format('median {:.1f}% over {} firms on {}', 100 * median(asset_volatility), count(*), date)
        FROM merton_volatility WHERE asset_volatility IS NOT NULL GROUP BY date ORDER BY date DESC LIMIT 1""",
    "Liquidity risk": """
        SELECT format('median {:.2f} over {:,} filers ({}) on {}', median(liquidity_risk), count(*), basis, report_date)
        FROM liquidity_risk JOIN balance_sheets USING (basis, rssd_id, report_date)
        WHERE liquidity_risk IS NOT NULL AND is_top_tier AND basis <> 'call_group'
        GROUP BY basis, report_date ORDER BY report_date DESC, basis DESC LIMIT 1""",
    "Inflation ΔV": """
        SELECT format('median {:+.1f}% of Tier 1 over {:,} groups on {}',
            100 * median(delta_v_to_tier1), count(*), report_date)
        FROM inflation_losses WHERE delta_v_to_tier1 IS NOT NULL AND basis = 'call_group'
        GROUP BY report_date ORDER BY report_date DESC LIMIT 1""",
    "CSI zones": """
        SELECT format('{:,} green, {:,} orange, {:,} red ({}) on {}',
            countif(zone = 'green'), countif(zone = 'orange'), countif(zone = 'red'), basis, report_date)
        FROM csi JOIN balance_sheets USING (basis, rssd_id, report_date)
        WHERE zone IS NOT NULL AND is_top_tier AND basis <> 'call_group'
        GROUP BY basis, report_date ORDER BY report_date DESC, basis DESC LIMIT 1""",
    "Reconciliation": """
        SELECT format('{} of {} comparisons agree, in table reconciliation', count(*) FILTER (agrees), count(*))
        FROM reconciliation HAVING count(*) > 0""",
    "Data issues": """
        SELECT format('{:,} warnings and {:,} notes, in table data_issues',
            count(*) FILTER (severity <> 'info'), count(*) FILTER (severity = 'info')) FROM data_issues""",
    "Changes": "SELECT format('{:,} since the last published run, in table changes', count(*)) FROM changes",
}


def summary(locations: Locations) -> str:
    with open_results(locations.database) as results:
        lines = {label: _text(results, sql) for label, sql in _LINES.items()}
        heading = "Results from FICTIONAL demo data" if results.info["fictional"] else "Results"
    lines |= {"Database": str(locations.database), "Report": str(locations.report)}
    return "\n".join(["", heading, *(f"  {label:<17} {text}" for label, text in lines.items())])


def _text(results: Results, sql: str) -> str:
    row = results.connection.execute(sql).fetchone()
    return row[0] if row and row[0] else "none: data_issues says which input is missing"
