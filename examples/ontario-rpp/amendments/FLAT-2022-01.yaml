format: 2
id: FLAT-2022-01
title: One price for three weeks
status: approved
effective: 2022-01-18
ends: 2022-02-08
explanation: For 21 days, every hour and both tiers cost the off-peak price.
changes:
  - {set: off_peak_price, value: 0.082}
  - {set: mid_peak_price, value: 0.082}
  - {set: on_peak_price, value: 0.082}
  - {set: tier_1_price, value: 0.082}
  - {set: tier_2_price, value: 0.082}
