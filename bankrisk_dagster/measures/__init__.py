"""One folder for each topic. `docs/architecture.md` lists the files that such a folder may hold."""

# The model of all settings collects a section from each folder, so it must load before any one of them does.
import bankrisk_dagster.settings  # noqa: F401
