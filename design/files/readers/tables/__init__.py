"""Tables of spans, nodes and demands: delimited text, edge lists, workbooks and pandas frames."""
