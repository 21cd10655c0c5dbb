"""Find slips of reporting: backlogs, lapses, and steps in the share of events that is reported.

The functions here take `reports` as `surveillance.reports` makes them: a table indexed by the last
day of each report, with the `days` that it covers, its `value`, and its reported `share`.
"""
