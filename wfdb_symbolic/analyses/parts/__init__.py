"""Longer steps of single analyses, and the conditions and wording that several share."""
