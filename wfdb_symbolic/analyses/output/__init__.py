"""What an analysis declares and returns, and how that is shown to readers."""
