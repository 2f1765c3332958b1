"""Proofs and points as a certificate spells them, and exact ways to build them."""
