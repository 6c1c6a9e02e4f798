format: 2
title: Invented costs, shared pro rata
start: 2012-01-01

calendar:
  interval_minutes: 5

units:
  $: base
  MW: base
  MWh: MW*h

party: participant

dimensions:
  participant: {description: A market participant.}
  point: {description: A metering point.}

tables:
  meter:
    description: Energy at each point.
    keys: [interval, participant, point]
    series: point
    columns:
      injected: {unit: MWh, decimals: 6, absent: zero, min: 0}
      withdrawn: {unit: MWh, decimals: 6, absent: zero, min: 0}
  costs:
    description: The cost to be shared in each interval.
    keys: [interval]
    columns:
      pot: {unit: $, decimals: 2, absent: error}
