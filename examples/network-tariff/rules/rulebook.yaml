format: 2
title: An invented network tariff
description: What customers pay to use an invented distribution network. A positive amount is a charge.
start: 2027-01-01

calendar:
  interval_minutes: 15
  spread: [kWh]

units:
  EUR: base
  kW: base
  kWh: kW*h

party: customer
positive: {EUR: charge}

dimensions:
  customer: {listed_in: customers, description: Someone connected to the network.}

parameters:
  tier_size: {description: The energy a month that is charged at the first rate., unit: kWh, value: 300}
  first_rate: {description: The rate for the first tier., unit: EUR/kWh, value: 0.08}
  second_rate: {description: The rate beyond the first tier., unit: EUR/kWh, value: 0.125}
  demand_rate: {description: The charge on a month's peak., unit: EUR/kW, value: 4.50}

tables:
  customers:
    description: Each customer and its class.
    keys: [customer]
    columns:
      class: {choices: [household, business]}
  readings:
    description: The energy taken in each quarter of an hour.
    keys: [interval, customer]
    columns:
      energy: {unit: kWh, decimals: 3, absent: zero, min: 0}

demo:
  - title: The peak counts only on weekday evenings
    period: 2027-07
    only: [demand_charge]
    amendment: EVENING-PEAK
  - title: Every charge of a month
    period: 2027-06

# How equations print names.
symbols:
  customer: c
  interval: t
  hour: h
  date: d
  period: p
  readings.energy: E
  customers.class: class
