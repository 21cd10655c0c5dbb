# What the report says about config/models/respiratory.yaml. See docs/own-model.md for the keys.
headlines:
  events: [deaths, D]

caveats:
  without_surveys: The estimated infections rest on an assumed reporting fraction.
