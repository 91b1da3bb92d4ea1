"""Where, and is it growing? Hidden groups compared between areas or waves."""
