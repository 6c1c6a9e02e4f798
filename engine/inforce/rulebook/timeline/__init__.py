"""Which rules are in force on which day: scenarios, amendment dates, the overlay, conflicts and versions."""
