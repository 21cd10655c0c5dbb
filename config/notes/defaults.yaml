# The notes of every model, unless its own notes give the same key. See docs/own-model.md.
headlines:
  events: [deaths]
  stocks: [icu]
