"""The Czech list of unreliable VAT payers."""
