"""Files, processes, limits and messages: helpers that know nothing of forms."""
