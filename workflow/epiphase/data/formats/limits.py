"""Set the limits on the size of the input that is read."""

MOST_FILE_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 100_000_000
MOST_CELLS = 10_000_000
# Workbooks and Parquet files store a repeated text once. Each repeat counts toward the unpacked
# size only by what it has beyond this length, so that an ordinary remark in every row is free.
FREE_REPEATED_CHARACTERS = 1_000
# This is the most rows that Excel allows.
MOST_SHEET_ROWS = 1_048_576
# A workbook within MOST_UNPACKED_BYTES has fewer shared texts than this, unless they are empty.
MOST_SHARED_TEXTS = 5_000_000
# This limit applies to each row and each text of a workbook, and to the whole of a part that has
# neither, such as its styles.
MOST_XML_ELEMENTS = 500_000
# Each cell of a reporting triangle becomes a row.
MOST_TRIANGLE_CELLS = 2_000_000
MOST_AREAS = 5_000
MOST_DAYS = 50_000
# The header is sought among this many rows that are not empty.
MOST_TITLE_ROWS = 50
