# Read by `dg dev` in this folder.
telemetry:
  enabled: false
# The welcome dialog would cover "Materialize all".
nux:
  enabled: false
