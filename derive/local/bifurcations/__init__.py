"""The loci on which equilibria change, with their normal forms."""
