"""What other ways of protecting the same traffic would need, to set beside a p-cycle design."""
