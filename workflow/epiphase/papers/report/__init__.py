"""The view models of report/templates/papers. They read result tables, and import no chapter."""
