format: 2
title: Danish wholesale settlement (a reconstruction)
description: >-
  Energy sums, grid loss and the charges that suppliers pay, reconstructed from the tests that Energinet publishes.
  It is not Energinet's own statement of its rules.
start: 2015-01-01  # not a date of the rules, only early enough for any calculation

calendar:
  interval_minutes: 15
  zone: Europe/Copenhagen

units:
  DKK: base
  kWh: base
  pcs: base

party: supplier
positive: {DKK: charge}

dimensions:
  point: {column: metering_point_id, description: A metering point.}
  grid_area: {column: grid_area_code, description: A part of the grid whose losses are worked out together.}
  neighbor: {same_as: grid_area, column: neighbor_grid_area_code, description: The grid area across a border.}
  supplier: {column: energy_supplier_id, description: An energy supplier.}
  brp: {column: balance_responsible_party_id, description: A balance responsible party.}
  point_type:
    column: metering_point_type
    description: What a point measures. Every type after the first three is a child of another point.
    labels:
      E17: consumption
      E18: production
      E20: exchange
      D01: ve_production
      D05: net_production
      D06: supply_to_grid
      D07: consumption_from_grid
      D08: wholesale_services_information
      D09: own_production
      D10: net_from_grid
      D11: net_to_grid
      D12: total_consumption
      D14: electrical_heating
      D15: net_consumption
      D19: capacity_settlement
    other: other_child
  method:
    column: settlement_method
    description: How consumption is settled. Other points have none.
    labels: {D01: flex, E02: non_profiled, none: none}
  charge: {column: charge_code, description: The code of a charge. With its type and its owner it names the charge.}
  charge_type: {choices: [tariff, fee, subscription], description: The kind of a charge.}
  owner: {column: charge_owner_id, description: The grid company or system operator that is paid a charge.}

tables:
  calculation:
    description: The grid areas to settle, each with its calculation period.
    keys: [grid_area, hour]
    valid: {from: from_date, until: to_date, zone: UTC}

  metering_point_periods:
    description: What each point is, where it is and who supplies it.
    keys: [point, hour]
    valid: {from: from_date, until: to_date, zone: UTC}
    columns:
      type: {dimension: point_type}
      method: {column: settlement_method, dimension: method, blank: allowed, absent: none}
      grid_area: {column: grid_area_code, dimension: grid_area}
      resolution: {choices: [PT1H, PT15M]}
      from_area: {column: from_grid_area_code, dimension: grid_area, blank: allowed}
      to_area: {column: to_grid_area_code, dimension: grid_area, blank: allowed}
      parent: {column: parent_metering_point_id, dimension: point, blank: allowed}
      supplier: {column: energy_supplier_id, dimension: supplier, blank: allowed}
      brp: {column: balance_responsible_party_id, dimension: brp, blank: allowed}

  grid_loss_metering_points:
    description: The points that carry grid loss, one of consumption and one of production in each grid area.
    keys: [point]

  time_series_points:
    description: Meter readings. An hourly one stands at the first quarter of its hour.
    keys: [point, interval]
    time: {column: observation_time, marks: start, zone: UTC, minutes: 15}
    decimal: point
    columns:
      quantity: {unit: kWh, decimals: 6, blank: allowed, absent: zero}

  charge_price_information_periods:
    description: When each charge exists, how often it is priced and whether it is a tax.
    keys: [charge, charge_type, owner, hour]
    valid: {from: from_date, until: to_date, zone: UTC}
    columns:
      resolution: {choices: [PT1H, P1D, P1M]}
      is_tax: {choices: ["true", "false"]}

  charge_link_periods:
    description: Which charges are linked to which points.
    keys: [charge, charge_type, owner, point, hour]
    valid: {from: from_date, until: to_date, zone: UTC}
    decimal: point
    columns:
      quantity: {unit: pcs, decimals: 0, blank: allowed, absent: error}  # a tariff needs none

  charge_price_points:
    description: Prices. That of a tariff is for its own hour or day, and any other holds until the next.
    keys: [charge, charge_type, owner, hour]
    time: {column: charge_time, marks: start, zone: UTC}
    decimal: point
    sparse: true
    columns:
      per_kwh: {column: charge_price, unit: DKK/kWh, decimals: 6, blank: allowed, absent: error}
      per_piece: {column: charge_price, unit: DKK/pcs, decimals: 6, blank: allowed, absent: latest}

demo:
  - title: What each supplier owes for three days, across the end of summer time
    period: 2023-10
    only: [total_monthly_amounts_per_es, hourly_tariff, daily_tariff, subscription, fee, grid_loss]

# How equations print names.
symbols:
  point: m
  grid_area: g
  neighbor: n
  supplier: s
  brp: b
  point_type: y
  method: x
  charge: c
  charge_type: k
  owner: o
  interval: t
  hour: h
  date: d
  period: p
  time_series_points.quantity: Q
  charge_price_points.per_kwh: P_kWh
  charge_price_points.per_piece: P_piece
  charge_link_periods.quantity: N
  metering_point_periods: point register
  metering_point_periods.parent: parent
  metering_point_periods.resolution: point resolution
  metering_point_periods.from_area: from area
  metering_point_periods.to_area: to area
  charge_link_periods: charge links
  charge_price_information_periods: charge register
  charge_price_information_periods.resolution: charge resolution
  charge_price_information_periods.is_tax: tax flag
