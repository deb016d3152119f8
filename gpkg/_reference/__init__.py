"""Published figures and stored packings. No solver imports this."""
