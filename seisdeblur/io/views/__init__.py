"""Volumes that show another volume differently: aligned, refined or under other headers."""
