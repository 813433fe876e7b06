"""What happens in the long run: limit games, trends and thresholds."""
