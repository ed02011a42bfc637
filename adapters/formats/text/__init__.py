"""Intervals or beat times as text, in whatever form people and programs save them."""
