"""A query that reads further than its table's `by_quarter` says would give other rows in an update than when cold."""

import pytest

from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.quarters import narrowed_inputs, with_neighbours, within
from bankrisk_dagster.engine.build.sql import SqlText
from bankrisk_dagster.engine.schema import catalog

# Far apart, so that none is another's neighbour: two crises and the newest.
QUARTERS = ["2009-03-31", "2020-06-30", "2023-12-31"]
BY_QUARTER = [step.outputs[0] for step in all_steps() if step.sql and catalog.tables()[step.outputs[0]].by_quarter]


@pytest.fixture(scope="module")
def gives_the_same_rows(demo):
    """Whether a table's query, shown only the quarters within `reach`, gives what it gives when shown them all."""
    with demo.open() as pipeline:

        def compare(table, reach):
            pipeline.build(table)
            step, warehouse = pipeline.step_of[table], pipeline.warehouse
            query = SqlText(step.sql).bind(pipeline.settings)
            sql = f"FROM ({query.sql}\n) WHERE {within('report_date', QUARTERS)} ORDER BY ALL"
            expected = warehouse.connection.execute(sql, query.parameters).fetchall()
            assert expected
            inputs = [catalog.tables()[name] for name in narrowed_inputs(reach, step.inputs)]
            with warehouse.narrowed(inputs, with_neighbours(QUARTERS, reach)):
                return warehouse.connection.execute(sql, query.parameters).fetchall() == expected

        yield compare


@pytest.mark.parametrize("table", BY_QUARTER)
def test_a_quarter_needs_no_more_than_its_table_says(gives_the_same_rows, table):
    assert gives_the_same_rows(table, catalog.tables()[table].by_quarter)


def test_too_short_a_reach_is_noticed(gives_the_same_rows):
    assert not gives_the_same_rows("failure_ratios", catalog.Reach())
