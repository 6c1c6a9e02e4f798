format: 2
id: PRICES-2023-11
title: Prices from November 2023
status: approved
effective: 2023-11-01
requires: [OVERNIGHT-PLAN]
explanation: Every price rises.
changes:
  - {set: off_peak_price, value: 0.087}
  - {set: mid_peak_price, value: 0.122}
  - {set: on_peak_price, value: 0.182}
  - {set: tier_1_price, value: 0.103}
  - {set: tier_2_price, value: 0.125}
  - {set: ulo_night_price, value: 0.028}
  - {set: ulo_weekend_price, value: 0.087}
  - {set: ulo_mid_peak_price, value: 0.122}
  - {set: ulo_on_peak_price, value: 0.286}
