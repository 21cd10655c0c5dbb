"""The largest input that is read."""

MOST_FILE_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 100_000_000
MOST_CELLS = 10_000_000
# Workbooks and Parquet files store a repeated text once. Each repeat counts toward the unpacked
# size only by what it has beyond this length, so that an ordinary remark in every row is free.
FREE_REPEATED_CHARACTERS = 1_000
# Excel allows no more.
MOST_SHEET_ROWS = 1_048_576
# A workbook within the unpacked size has fewer, unless they are empty.
MOST_SHARED_TEXTS = 5_000_000
# In one row or one text of a workbook, and in a part that has neither, such as its styles.
MOST_XML_ELEMENTS = 500_000
MOST_AREAS = 5_000
MOST_DAYS = 50_000
# The header is sought among this many rows that are not empty.
MOST_TITLE_ROWS = 50
