"""A checked certificate, for a person: as text, as a page, or in a notebook."""
