"""One module an engine. `search/schedule.py` says when each gets a turn."""
