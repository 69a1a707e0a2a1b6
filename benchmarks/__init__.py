"""Speed, memory and accuracy, measured on this machine. Each module prints one table."""
