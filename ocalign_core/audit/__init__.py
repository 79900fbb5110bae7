"""All findings of a policy on a log, and what follows from them: amounts, rankings and rates."""
