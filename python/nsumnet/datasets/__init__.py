"""The surveys that come ready declared."""
