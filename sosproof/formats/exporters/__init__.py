"""A checked certificate, written for another checker or for a paper."""
