"""From exact solutions of relaxations to the identities of a proof."""
