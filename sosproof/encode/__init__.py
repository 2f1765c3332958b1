"""The parts of a certificate as JSON: values, proof nodes, points and curves."""
