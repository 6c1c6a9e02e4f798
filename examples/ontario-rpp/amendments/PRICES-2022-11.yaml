format: 2
id: PRICES-2022-11
title: Prices from November 2022
status: approved
effective: 2022-11-01
explanation: All five prices fall.
changes:
  - {set: off_peak_price, value: 0.074}
  - {set: mid_peak_price, value: 0.102}
  - {set: on_peak_price, value: 0.151}
  - {set: tier_1_price, value: 0.087}
  - {set: tier_2_price, value: 0.103}
