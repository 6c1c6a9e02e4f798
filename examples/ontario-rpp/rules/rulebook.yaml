format: 2
title: Ontario's Regulated Price Plan
description: >-
  The electricity line of a household's bill under each of three price plans, in dollars, positive when owed. Delivery,
  tax and rebates are left out. The Ontario Energy Board sets the plans and their prices. This is an unofficial
  reconstruction from copies of its notices and those of utilities, and the Board has not reviewed it. It knows of no
  price change after 2025-11-01. A household pays under one plan, and only that one is on its statement.
start: 2021-05-01

calendar:
  interval_minutes: 60
  zone: America/Toronto

units:
  $: base
  kW: base
  kWh: kW*h

party: account
positive: {$: charge}

dimensions:
  account: {description: A household's account with its utility.}
  bill:
    description: One billing cycle of one account.
    listed_in: bills
    span: {first: first, last: last, owner: account}

parameters:
  off_peak_price: {description: The off-peak price of the time-of-use plan., unit: $/kWh, value: 0.082}
  mid_peak_price: {description: The mid-peak price of the time-of-use plan., unit: $/kWh, value: 0.113}
  on_peak_price: {description: The on-peak price of the time-of-use plan., unit: $/kWh, value: 0.170}
  tier_1_price: {description: The price up to the threshold., unit: $/kWh, value: 0.098}
  tier_2_price: {description: The price beyond the threshold., unit: $/kWh, value: 0.115}
  summer_threshold: {description: What tier 1 covers in a month of summer., unit: kWh, value: 600}
  winter_threshold: {description: What tier 1 covers in a month of winter., unit: kWh, value: 1000}

tables:
  bills:
    description: Each bill, with its account and its first and last days.
    keys: [bill]
    columns:
      account: {dimension: account}
      first: {type: date}
      last: {type: date}
  plans:
    description: The plan that each bill is charged under. Without this table the plans are only compared.
    keys: [bill]
    columns:
      plan: {choices: [time_of_use, tiered, overnight]}
  usage:
    description: A utility's hourly download, unedited. Each stamp is read as the end of its hour on the local clock.
    keys: [account, hour]
    time: {column: DateTime, marks: end}
    dates: mdy
    columns:
      account: {column: AccountId}
      energy: {column: Kwh, unit: kWh, decimals: 3, absent: error, min: 0}  # an unread hour is not free
  holidays:
    description: >-
      The ten holidays of each year, on the days they are kept. One that would fall on a weekend is kept on the next
      weekday that is not already a holiday.
    keys: [date]
    covers: 2021-01-01..2026-12-31
    columns:
      holiday:
        choices: [new_year, family_day, good_friday, victoria_day, canada_day, civic_holiday, labour_day,
          thanksgiving, christmas, boxing_day]
    rows: |
      date,holiday
      2021-01-01,new_year
      2021-02-15,family_day
      2021-04-02,good_friday
      2021-05-24,victoria_day
      2021-07-01,canada_day
      2021-08-02,civic_holiday
      2021-09-06,labour_day
      2021-10-11,thanksgiving
      2021-12-27,christmas
      2021-12-28,boxing_day
      2022-01-03,new_year
      2022-02-21,family_day
      2022-04-15,good_friday
      2022-05-23,victoria_day
      2022-07-01,canada_day
      2022-08-01,civic_holiday
      2022-09-05,labour_day
      2022-10-10,thanksgiving
      2022-12-26,boxing_day
      2022-12-27,christmas
      2023-01-02,new_year
      2023-02-20,family_day
      2023-04-07,good_friday
      2023-05-22,victoria_day
      2023-07-03,canada_day
      2023-08-07,civic_holiday
      2023-09-04,labour_day
      2023-10-09,thanksgiving
      2023-12-25,christmas
      2023-12-26,boxing_day
      2024-01-01,new_year
      2024-02-19,family_day
      2024-03-29,good_friday
      2024-05-20,victoria_day
      2024-07-01,canada_day
      2024-08-05,civic_holiday
      2024-09-02,labour_day
      2024-10-14,thanksgiving
      2024-12-25,christmas
      2024-12-26,boxing_day
      2025-01-01,new_year
      2025-02-17,family_day
      2025-04-18,good_friday
      2025-05-19,victoria_day
      2025-07-01,canada_day
      2025-08-04,civic_holiday
      2025-09-01,labour_day
      2025-10-13,thanksgiving
      2025-12-25,christmas
      2025-12-26,boxing_day
      2026-01-01,new_year
      2026-02-16,family_day
      2026-04-03,good_friday
      2026-05-18,victoria_day
      2026-07-01,canada_day
      2026-08-03,civic_holiday
      2026-09-07,labour_day
      2026-10-12,thanksgiving
      2026-12-25,christmas
      2026-12-28,boxing_day

demo:
  - title: New prices part-way through two bills
    period: 2023-11
    only: [electricity]
    amendment: PRICES-2023-11
  - title: The same bills under each plan
    period: 2023-11

# How equations print names.
symbols:
  account: a
  bill: b
  hour: h
  date: d
  usage.energy: E
  off_peak_price: P_off
  mid_peak_price: P_mid
  on_peak_price: P_on
  tier_1_price: P_1
  tier_2_price: P_2
  tou_price: TOU price
  tou_bill: TOU bill
  ulo_price: ULO price
  ulo_bill: ULO bill
