"""Plain frozen values and errors: all that the simulator may share with the designer."""
