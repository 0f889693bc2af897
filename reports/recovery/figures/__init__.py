"""The figures of a recovery report, drawn with seaborn on their own matplotlib canvases."""
