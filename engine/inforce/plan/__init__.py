"""The planner: from checked formulas, versions and the calendar to a frozen plan. Start at planner.py."""
