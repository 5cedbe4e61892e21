"""Carrying what the logs have, and the result lacks, along the beds."""
