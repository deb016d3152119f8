"""The search's operators for an alphabet, where members are words and nothing can descend."""
