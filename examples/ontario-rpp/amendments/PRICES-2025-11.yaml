format: 2
id: PRICES-2025-11
title: Prices from November 2025
status: approved
effective: 2025-11-01
requires: [OVERNIGHT-PLAN]
explanation: Every price rises.
changes:
  - {set: off_peak_price, value: 0.098}
  - {set: mid_peak_price, value: 0.157}
  - {set: on_peak_price, value: 0.203}
  - {set: tier_1_price, value: 0.120}
  - {set: tier_2_price, value: 0.142}
  - {set: ulo_night_price, value: 0.039}
  - {set: ulo_weekend_price, value: 0.098}
  - {set: ulo_mid_peak_price, value: 0.157}
  - {set: ulo_on_peak_price, value: 0.391}
