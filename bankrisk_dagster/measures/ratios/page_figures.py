"""The ratios as figures of the report."""

from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import PageFigure
from bankrisk_dagster.measures.ratios.definitions import KEY_RATIOS, RATIOS, Ratio


def _figure(ratio: Ratio) -> PageFigure:
    column = catalog.tables()["bank_ratios"].column(ratio.name)
    return PageFigure(
        table="bank_ratios",
        section=ratio.section,
        label=ratio.label,
        unit=column.unit,
        worse=ratio.worse,
        reading=column.description.replace("NULL", "missing"),
        role="key ratio" if ratio.name in KEY_RATIOS else "other",
        material=ratio.material,
        formula="",
        absent="not given by its source, or it does not apply",
    )


FIGURES = {ratio.name: _figure(ratio) for ratio in (Ratio("total_assets", "Assets", "Size"), *RATIOS)}
