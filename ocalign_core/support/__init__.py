"""What every layer may use, and what knows nothing of logs, nets or audits."""
