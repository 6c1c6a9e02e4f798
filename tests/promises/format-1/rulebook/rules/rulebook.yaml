format: 1
title: An invented water board
description: It uses every kind of field and change in format 1.
start: 2030-01-01
calendar: {interval_minutes: 30, spread: [m3]}
units: {EUR: base, m3: base, flow: m3/h}
party: farm
chapters: {A: Charges, B: The fund}
sources: {Charter: An invented charter}
dimensions:
  farm: {listed_in: farms, description: A farm.}
  neighbour: {same_as: farm}
  canal: {choices: [north, south]}
  offer_price: {column: price, unit: EUR/m3, decimals: 2}
events:
  drought: {description: A dry spell, date: 2030-02-10, published: 2030-02-01, assumed: A guess., not_before: 2030-02-01}
parameters:
  rate: {description: The price of water., unit: EUR/m3, value: 0.125, assumed: A guess.}
  scheme: {choices: [flat, seasonal], value: flat}
tables:
  farms:
    keys: [farm]
    columns:
      canal: {dimension: canal}
      size: {choices: [small, large]}
      joined: {type: date}
      left: {type: date, not_before: joined, optional: true}
  draws:
    description: Water drawn.
    keys: [interval, farm]
    series: farm
    columns:
      volume: {unit: m3, decimals: 3, absent: zero, min: 0}
  offers:
    keys: [period, farm, offer_price]
    known_in: farms
    optional: true
    columns:
      volume: {unit: m3, decimals: 0, absent: zero}
      sent: {type: timestamp}
  position:
    keys: [period]
    columns:
      fund: {unit: EUR, decimals: 2, absent: error}
demo:
  - {title: A month, period: 2030-01, only: [charge], amendment: DRY}
