"""Each module holds the view model of the template of its name in report/templates/analysis."""
