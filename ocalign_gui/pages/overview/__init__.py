"""The Overview page: did all the data get in, and what went wrong how often?"""
