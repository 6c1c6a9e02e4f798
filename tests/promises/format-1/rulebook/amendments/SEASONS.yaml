id: SEASONS
title: Seasonal prices
status: proposed
requires: [DRY]
ends: 2031-01-01
changes:
  - {set: scheme, value: seasonal}
  - {amend: price, based_on: [DRY], title: The seasonal price}
