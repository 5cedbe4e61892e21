"""One module for each job that a command runs. They join the other packages, and never print."""
