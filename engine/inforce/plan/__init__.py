"""From checked formulas, versions and the calendar to a frozen plan. Nothing here touches a table's rows."""
