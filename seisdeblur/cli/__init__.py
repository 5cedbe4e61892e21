"""Typer commands: parse, call, print. Each imports the library in its body, so help is fast."""
