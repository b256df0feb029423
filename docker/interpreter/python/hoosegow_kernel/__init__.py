"""Runs Python as a notebook's cells. All of it shares a process with the code that it runs, so the host trusts none."""
