"""Feed each parser damaged copies of good input. Every outcome must be a result or a refusal."""
