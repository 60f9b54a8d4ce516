"""The outputs of a study: its findings in words, its page, its tables and its figures."""
