"""From exact identities and points to the JSON of a certificate."""
