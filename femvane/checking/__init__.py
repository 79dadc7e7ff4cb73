"""`check-model`: tries a soil model for the faults that its author is likely to have made."""
