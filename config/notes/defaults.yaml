# The notes of every model, unless its own notes give the same key. See docs/reference/notes.md.
headlines:
  events: [deaths]
  stocks: [icu]
