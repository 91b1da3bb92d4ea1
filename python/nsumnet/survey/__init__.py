"""The declared survey: its checks, its bare arrays, and its sampling variance."""
