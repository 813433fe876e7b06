"""The `exactoc` command: arguments in, text out. Each command imports its solver when it runs."""
