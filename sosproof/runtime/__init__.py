"""The search runs in processes of its own, so that a time limit holds inside native code."""
