"""Processes of our own: tuning one, spawning one, and a call that can be killed."""
