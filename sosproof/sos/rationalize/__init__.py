"""From approximate Gram matrices to exact ones."""
