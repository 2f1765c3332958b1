"""From a system of relations to a cone of Gram matrices whose identity is zero."""
