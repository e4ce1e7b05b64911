"""What the drivers check before they start. No numerical method is in here."""
