"""The rules that turn what a file says into a network. They are the same for every format."""
