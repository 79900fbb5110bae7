"""The Overview and Findings pages, and the controller of the review, its project file and its exports."""
