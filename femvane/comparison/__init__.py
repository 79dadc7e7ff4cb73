"""Lays runs and measured records of one kind of test over each other."""
