"""Permanent addresses, which read with no script: pages, preview cards, badges and the sitemap."""
