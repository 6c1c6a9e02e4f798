format: 2
title: An invented harbour's shore power
start: 2030-01-07
calendar:
  interval_minutes: 30
  zone: Europe/Oslo
  period: {week: monday}
  spread: [kWh]
  spans:
    season: {year: 10-28}
units:
  EUR: base
  cent: 0.01 EUR
  kW: base
  kWh: kW*h
  MWh: 1000 kWh
party: owner
positive: {EUR: charge}
dimensions:
  owner: {listed_in: owners}
  berth: {listed_in: berths}
  above: {unit: kWh, decimals: 0}
symbols:
  berth: b
  usage.energy: E
parameters:
  berth_rate:
    unit: EUR
    values: {2030-01-07: 2, 2030-10-23: 3}
  loss: {unit: "1", value: 0.04}
  daily_interest: {unit: "1", value: 0.01, assumed: The harbour has not published it.}
tables:
  owners:
    keys: [owner]
    columns:
      terms: {choices: [prompt, monthly], blank: allowed, absent: prompt}
  berths:
    keys: [berth]
    columns:
      kind: {labels: {F1: ferry, F2: fishing}, other: leisure}
      parent: {dimension: berth, blank: allowed}
  leases:
    keys: [berth, date]
    valid: {from: from_date, until: to_date}
    columns:
      owner: {dimension: owner}
  usage:
    keys: [berth, interval]
    sparse: true
    time: {column: Start, marks: start, zone: UTC, minutes: 30}
    columns:
      energy: {column: Taken, unit: kWh, decimals: 3, absent: zero}
  prices:
    keys: [date]
    columns:
      price: {unit: EUR/kWh, decimals: 4, absent: latest}
  payments:
    keys: [owner, date]
    sparse: true
    columns:
      amount: {unit: EUR, decimals: 2, absent: zero}
  position:
    keys: [owner, date]
    columns:
      balance: {unit: EUR, decimals: 2, absent: zero}
  holidays:
    keys: [date]
    covers: 2030-01-01..2030-12-31
    rows: |
      date
      2030-10-22
  brackets:
    keys: [above]
    columns:
      rate: {unit: EUR/kWh, decimals: 2, absent: error}
    rows: |
      above,rate
      0,0.01
      100,0.05
