# What the report says about influenza.yaml. See docs/reference/notes.md for the keys.
description:
  model: >-
    Influenza A and B are taken as one epidemic. Everyone starts susceptible, so R0 is the reproduction number at the
    immunity that people had when the season began.
caveats:
  always: >-
    No signal counts the infections. Their number rests on the prior of the share that is admitted, and on the
    assumption that everyone mixes alike.
