# What the report says about config/models/respiratory.yaml. See docs/reference/notes.md for the keys.
headlines:
  events: [deaths, D]

caveats:
  without_surveys: The estimated infections rest on an assumed reporting fraction.
