"""Exercise sheets: read from their worked form, written for learners, and checked as they work."""
