"""One search for every problem: tasks, the schedule of engines, and the loop that runs it."""
