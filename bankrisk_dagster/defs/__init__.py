"""The steps as Dagster assets, with their resource, jobs, schedules and sensor."""
