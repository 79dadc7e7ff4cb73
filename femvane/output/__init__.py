"""What every command shares: result folder, summary, report and figure style."""
