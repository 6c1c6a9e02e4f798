format: 2
id: PRICES-2024-11
title: Prices from November 2024
status: approved
effective: 2024-11-01
requires: [OVERNIGHT-PLAN]
explanation: The night and mid-peak prices stay as they were, and the others fall.
changes:
  - {set: off_peak_price, value: 0.076}
  - {set: mid_peak_price, value: 0.122}
  - {set: on_peak_price, value: 0.158}
  - {set: tier_1_price, value: 0.093}
  - {set: tier_2_price, value: 0.110}
  - {set: ulo_night_price, value: 0.028}
  - {set: ulo_weekend_price, value: 0.076}
  - {set: ulo_mid_peak_price, value: 0.122}
  - {set: ulo_on_peak_price, value: 0.284}
