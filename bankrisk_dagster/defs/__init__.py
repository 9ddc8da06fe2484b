"""Everything that imports Dagster: assets, the resource, the IO manager, jobs, schedules and the sensor."""
