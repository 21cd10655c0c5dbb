# The model that known_signals.py fits, with the durations of its simulator.
name: SEIR with a counter
compartments: {S: {}, E: {infected: true}, I: {infected: true}, R: {}}
parameters: {r: {}}
flows:
  - {from: S, to: E, rate: r / 3 * I / N}
  - {from: E, to: I, rate: 1 / 2, counts: [cases]}
  - {from: I, to: R, rate: 1 / 3}
