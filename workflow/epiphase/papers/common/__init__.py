"""Provide what the chapters share."""
