"""The reproduction of five papers: one folder a chapter, and the audit of what they print.

It is the tool's first user. Nothing outside this package imports it.
"""
